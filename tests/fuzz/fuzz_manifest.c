// A run folder's list of hashes.
#include "reports/publish/manifest.h"
#include "tests/fuzz/fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    char *folder = fuzz_folder();
    free(fuzz_file(folder, MANIFEST_FILE, bytes, size));
    free(fuzz_file(folder, "empty", "", 0));
    struct pool *pool = pool_new();
    struct error error;
    struct verification verification;
    manifest_verify(folder, pool, &verification, &error);
    folder_remove(folder);
    pool_free(pool);
    free(folder);
    return 0;
}
