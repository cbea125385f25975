// Hands each command to the folder that does its work.
#include "rig/cli/benches.h"

#include "rig/arm/study.h"
#include "rig/characterise/characterise.h"
#include "rig/run/run.h"

static const char *optional_operand(const struct arguments *arguments)
{
    return arguments->operand_count > 0 ? arguments->operands[0] : NULL;
}

enum exit_code command_run(struct arguments *arguments)
{
    if (arguments->run.resume && !arguments->run.out)
        return refuse("--resume needs --out, to name the run's folder");
    struct error error;
    if (!arguments_check_estimators(arguments, &error))
        return complain(EXIT_BAD_INPUT, &error);
    arguments->run.protocol = arguments->operands[0];
    return run_protocol(&arguments->run);
}

enum exit_code command_characterize(struct arguments *arguments)
{
    return characterise(optional_operand(arguments), &arguments->run);
}

enum exit_code command_tissue(struct arguments *arguments)
{
    return arm_study(optional_operand(arguments), arguments->run.out);
}
