/* The moment-table cache, over a real store. */
#include "check.h"

#include "tables/cache.h"
#include "tables/codec.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char folder[] = "/tmp/tensorbit-test-XXXXXX";

static const char *path_of(const char *name)
{
    static char path[sizeof folder + 32];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    return path;
}

static int open_store(void **state)
{
    fault problem;
    memcpy(strrchr(folder, '-'), "-XXXXXX", sizeof "-XXXXXX");
    *state = mkdtemp(folder) ? store_open(path_of("store.db"), STORE_FOR_DAEMON, &problem) : NULL;
    return *state == NULL;
}

static int remove_store(void **state)
{
    store_close(*state);
    unlink(path_of("store.db"));
    unlink(path_of("store.db.lock"));
    return rmdir(folder);
}

static void keep(const tb_table_cache *tables, const char *key, unsigned degree, double mark)
{
    tb_moment_table *table = tb_moment_table_create(degree);
    assert_non_null(table);
    table->moments[degree] = mark;
    tables->keep(tables->user, key, table);
    tb_moment_table_free(table);
}

static void expect(const tb_table_cache *tables, const char *key, unsigned degree, double mark)
{
    tb_moment_table *table = tables->fetch(tables->user, key, degree);
    assert_non_null(table);
    assert_near(table->moments[degree], mark, 0);
    tb_moment_table_free(table);
}

TEST_WITH(a_late_lower_degree_replaces_nothing, open_store, remove_store)
{
    table_cache *cache = table_cache_create(*state);
    const tb_table_cache *tables = table_cache_for_jobs(cache);
    keep(tables, "late", 8, 0.1);
    keep(tables, "late", 4, 0.2);
    expect(tables, "late", 8, 0.1);
    expect(table_cache_for_requests(cache), "late", 8, 0.1);
    assert_null(tables->fetch(tables->user, "late", 9));
    table_cache_free(cache);
}

TEST_WITH(tables_pushed_out_of_memory_come_back, open_store, remove_store)
{
    table_cache *cache = table_cache_create(*state);
    const tb_table_cache *tables = table_cache_for_jobs(cache);
    for (int pass = 0; pass < 2; pass++) {
        for (int i = 0; i < TABLE_CACHE_ENTRIES + 5; i++) {
            char key[32];
            snprintf(key, sizeof key, "key %d", i);
            (pass == 0 ? keep : expect)(tables, key, 4, i);
        }
    }
    table_cache_free(cache);
}

TEST_WITH(any_damage_is_noticed, open_store, remove_store)
{
    char key[] = "key";
    table_record record = {.key = key};
    tb_moment_table *table = tb_moment_table_create(5);
    table_encode(&record, table);
    assert_true(table_is_intact(&record));
    for (size_t i = 0; i < record.data.size; i++) {
        record.data.data[i] ^= 4;
        assert_false(table_is_intact(&record));
        record.data.data[i] ^= 4;
    }
    record.degree = 6;
    assert_false(table_is_intact(&record));
    record.degree = 5;
    key[0] = 'K';
    assert_false(table_is_intact(&record));
    buffer_free(&record.data);
    tb_moment_table_free(table);
}
