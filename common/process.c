// Child processes within limits.
#include "common/process.h"

#include "common/clock.h"
#include "common/memory.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    KEPT_ERROR_BYTES = 2000, // a plausible length for the end of a traceback
    READ_BYTES = 1 << 14,
    POLL_MS = 20,     // between looks at a silent child, and so the grain of its time limit
    EXIT_POLL_MS = 1, // a child that has closed both pipes is most likely about to end
};
enum { READ_END, WRITE_END };                 // of a pipe
enum { OUTPUT_PIPE, ERROR_PIPE, PIPE_COUNT }; // from the child

// The card, the serial lines and the run folder are none of the child's business.
static void close_inherited_files(void)
{
    DIR *open_files = opendir("/proc/self/fd");
    if (!open_files)
        return;
    for (struct dirent *entry = readdir(open_files); entry; entry = readdir(open_files)) {
        int descriptor = (int)strtol(entry->d_name, NULL, 10);
        if (descriptor > STDERR_FILENO && descriptor != dirfd(open_files))
            close(descriptor);
    }
    closedir(open_files);
}

static void become_child(int output, int errors, struct process_limits limits)
{
    setpgid(0, 0); // a group of its own, which can be killed whole
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    const int handled[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE, SIGXFSZ, SIGSEGV};
    for (size_t i = 0; i < COUNT_OF(handled); i++)
        signal(handled[i], SIG_DFL);
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
    dup2(output, STDOUT_FILENO);
    dup2(errors, STDERR_FILENO);
    close_inherited_files();
    setrlimit(RLIMIT_CORE, &(struct rlimit){.rlim_cur = 0, .rlim_max = 0});
    // The data limit, unlike the address-space one, spares runtimes that only reserve addresses.
    if (limits.memory_bytes)
        setrlimit(RLIMIT_DATA, &(struct rlimit){.rlim_cur = limits.memory_bytes,
                                                .rlim_max = limits.memory_bytes});
}

// Moves what is waiting into `buffer`, and says whether there was any. Closes the pipe at its end.
static bool drain(struct pollfd *pipe_end, struct buffer *buffer)
{
    if (!pipe_end->revents)
        return false;
    char block[READ_BYTES];
    ssize_t size = read(pipe_end->fd, block, sizeof block);
    if (size > 0)
        buffer_add(buffer, block, (size_t)size);
    if (size == 0) {
        close(pipe_end->fd);
        pipe_end->fd = -1;
    }
    return size > 0;
}

static bool has_ended(pid_t child)
{
    siginfo_t info = {0}; // left unreaped, so that its group's number stays its own
    if (waitid(P_PID, (id_t)child, &info, WEXITED | WNOHANG | WNOWAIT) != 0)
        return true;
    return info.si_pid != 0;
}

static int poll_timeout_ms(bool ended, const struct pollfd pipes[PIPE_COUNT])
{
    if (ended)
        return 0;
    if (pipes[OUTPUT_PIPE].fd < 0 && pipes[ERROR_PIPE].fd < 0)
        return EXIT_POLL_MS;
    return POLL_MS;
}

// Reads until the child has ended and its pipes are empty, or it passes a limit. The pipes need
// not close: something that the child started may still hold them.
static void collect(pid_t child, struct pollfd pipes[PIPE_COUNT], struct process_limits limits,
                    struct process_result *result)
{
    double deadline_s = clock_now_s() + limits.time_s;
    for (;;) {
        bool ended = has_ended(child);
        poll(pipes, PIPE_COUNT, poll_timeout_ms(ended, pipes));
        bool got_output = drain(&pipes[OUTPUT_PIPE], &result->output);
        bool got_errors = drain(&pipes[ERROR_PIPE], &result->errors);
        if (result->output.length > limits.output_bytes ||
            result->errors.length > limits.output_bytes) {
            snprintf(result->failure, sizeof result->failure,
                     "printed more than the limit of %zu bytes", limits.output_bytes);
            return;
        }
        if (!ended && clock_now_s() > deadline_s) {
            snprintf(result->failure, sizeof result->failure,
                     "did not finish within the time limit of %g s", limits.time_s);
            return;
        }
        if (ended && !got_output && !got_errors)
            return;
    }
}

static void blame_computer(struct process_result *result, const char *what, int cause)
{
    result->computer_failed = true;
    snprintf(result->failure, sizeof result->failure, "%s: %s", what, strerror(cause));
}

static void reap(pid_t child, struct process_result *result)
{
    int status = 0;
    kill(-child, SIGKILL); // and whatever it started
    kill(child, SIGKILL);
    pid_t reaped = waitpid(child, &status, 0);
    while (reaped < 0 && errno == EINTR)
        reaped = waitpid(child, &status, 0);
    if (reaped < 0)
        blame_computer(result, "left no exit status", errno);
    if (result->failure[0])
        return;
    if (WIFSIGNALED(status))
        snprintf(result->failure, sizeof result->failure, "crashed with signal %d (%s)",
                 WTERMSIG(status), strsignal(WTERMSIG(status)));
    else if (WEXITSTATUS(status))
        snprintf(result->failure, sizeof result->failure, "exited with status %d",
                 WEXITSTATUS(status));
}

static void keep_end(struct buffer *buffer, size_t length)
{
    if (buffer->length <= length)
        return;
    memmove(buffer->text, buffer->text + buffer->length - length, length + 1);
    buffer->length = length;
}

struct process_result process_call(int (*work)(const void *), const void *context,
                                   struct process_limits limits)
{
    struct process_result result = {0};
    buffer_put(&result.output, "");
    buffer_put(&result.errors, "");
    fflush(NULL); // or the child would print the parent's pending output again

    // Where the child says why it could not start. An exec unmaps it, so the program cannot write
    // there, whereas it could give any exit status.
    int *start_errno =
        mmap(NULL, sizeof *start_errno, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (start_errno == MAP_FAILED) {
        blame_computer(&result, "could not start", errno);
        return result;
    }
    int output[2] = {-1, -1};
    int errors[2] = {-1, -1};
    pid_t child = -1;
    if (pipe(output) == 0 && pipe(errors) == 0)
        child = fork();
    if (child == 0) {
        become_child(output[WRITE_END], errors[WRITE_END], limits);
        int status = work(context);
        if (status == PROCESS_NOT_STARTED)
            *start_errno = errno;
        fflush(NULL);
        _exit(status);
    }
    if (child < 0)
        *start_errno = errno;
    close(output[WRITE_END]);
    close(errors[WRITE_END]);

    struct pollfd pipes[PIPE_COUNT] = {
        [OUTPUT_PIPE] = {.fd = output[READ_END], .events = POLLIN},
        [ERROR_PIPE] = {.fd = errors[READ_END], .events = POLLIN},
    };
    if (child > 0) {
        collect(child, pipes, limits, &result);
        reap(child, &result);
    }
    if (*start_errno != 0)
        blame_computer(&result, "could not start", *start_errno);
    munmap(start_errno, sizeof *start_errno);
    close(pipes[OUTPUT_PIPE].fd);
    close(pipes[ERROR_PIPE].fd);
    keep_end(&result.errors, KEPT_ERROR_BYTES);
    return result;
}

static int run_shell(const void *context)
{
    const struct shell_call *call = context;
    if (call->variable)
        setenv(call->variable, call->value, 1);
    if (call->folder && chdir(call->folder) != 0) {
        int cause = errno;
        perror(call->folder);
        errno = cause;
        return PROCESS_NOT_STARTED;
    }
    // After the script come its $0 and $1.
    execl("/bin/sh", "sh", "-c", call->command, "sh", call->argument, (char *)NULL);
    return PROCESS_NOT_STARTED;
}

struct process_result process_shell(struct shell_call call, struct process_limits limits)
{
    char *command = text_copy(call.command);
    struct buffer script = {0};
    buffer_put(&script, text_trim(command)); // a final newline would cut the argument off
    if (call.argument)
        buffer_put(&script, " \"$1\"");
    call.command = script.text;
    struct process_result result = process_call(run_shell, &call, limits);
    free(script.text);
    free(command);
    return result;
}

void process_result_free(struct process_result *result)
{
    free(result->output.text);
    free(result->errors.text);
}
