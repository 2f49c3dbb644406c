/* The cache that problems share. */
#include "fields.h"
#include "orbits.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum { SIZE = 10000, ROOM_FOR_THREE = 35000, THREADS = 4 };

/* The values are counters of their own destruction. */
static void count_destruction(void *value)
{
    ++*(atomic_int *)value;
}

static tb_cache_key named(const char *label)
{
    return (tb_cache_key){.label = label};
}

static tb_cache_entry *add(tb_cache *cache, tb_cache_key key, atomic_int *value)
{
    tb_cache_entry *entry = tb_cache_add(cache, key, value, SIZE, count_destruction);
    assert_non_null(entry);
    return entry;
}

static void *peek(tb_cache *cache, tb_cache_key key)
{
    tb_cache_entry *entry = tb_cache_find(cache, key);
    void *value = entry ? tb_cache_value(entry) : NULL;
    tb_cache_release(entry);
    return value;
}

TEST(a_key_is_its_label_and_a_copy_of_all_its_content)
{
    tb_cache *cache = tb_cache_create(SIZE_MAX);
    atomic_int values[2] = {0};
    char content[] = "ab\0c";
    tb_cache_release(add(cache, (tb_cache_key){"field", content, 4}, &values[0]));
    content[3] = 'd';
    tb_cache_release(add(cache, (tb_cache_key){"field", content, 4}, &values[1]));

    assert_ptr_equal(peek(cache, (tb_cache_key){"field", "ab\0c", 4}), &values[0]);
    assert_ptr_equal(peek(cache, (tb_cache_key){"field", "ab\0d", 4}), &values[1]);
    assert_null(peek(cache, (tb_cache_key){"field", "ab\0c", 3}));
    assert_null(peek(cache, (tb_cache_key){"fields", "ab\0c", 4}));
    assert_null(peek(cache, named("field")));
    const tb_cache_counts counts = tb_cache_count(cache);
    assert_int_equal(counts.hits, 2);
    assert_int_equal(counts.misses, 3);
    assert_int_equal(counts.entries, 2);
    assert_in_range(counts.bytes, 2 * SIZE, 2 * SIZE + 1000);

    assert_int_equal(values[0] + values[1], 0);
    tb_cache_free(cache);
    assert_true(values[0] == 1 && values[1] == 1);
}

TEST(the_least_recently_used_goes_first)
{
    tb_cache *cache = tb_cache_create(ROOM_FOR_THREE);
    atomic_int values[4] = {0};
    tb_cache_release(add(cache, named("a"), &values[0]));
    tb_cache_release(add(cache, named("b"), &values[1]));
    tb_cache_release(add(cache, named("c"), &values[2]));
    assert_non_null(peek(cache, named("a")));
    tb_cache_release(add(cache, named("d"), &values[3]));
    assert_true(values[0] == 0 && values[1] == 1 && values[2] == 0 && values[3] == 0);
    assert_null(peek(cache, named("b")));
    assert_int_equal(tb_cache_count(cache).entries, 3);
    tb_cache_free(cache);
}

TEST(an_entry_outlasts_the_budget_until_its_last_holder_lets_go)
{
    tb_cache *cache = tb_cache_create(SIZE / 2);
    atomic_int value = 0;
    tb_cache_entry *first = add(cache, named("a"), &value);
    tb_cache_entry *second = tb_cache_find(cache, named("a"));
    assert_ptr_equal(first, second);
    tb_cache_release(first);
    assert_int_equal(value, 0);
    tb_cache_release(second);
    assert_int_equal(value, 1);
    assert_int_equal(tb_cache_count(cache).bytes, 0);
    tb_cache_free(cache);
}

TEST(an_entry_that_grows_pushes_others_out)
{
    tb_cache *cache = tb_cache_create(ROOM_FOR_THREE);
    atomic_int values[2] = {0};
    tb_cache_release(add(cache, named("a"), &values[0]));
    tb_cache_entry *growing = add(cache, named("b"), &values[1]);
    tb_cache_resize(growing, (size_t)3 * SIZE);
    tb_cache_release(growing);
    assert_true(values[0] == 1 && values[1] == 0);
    assert_in_range(tb_cache_count(cache).bytes, 3 * SIZE, ROOM_FOR_THREE);
    tb_cache_free(cache);
}

TEST(with_no_cache_an_entry_lasts_until_it_is_released)
{
    atomic_int value = 0;
    tb_cache_entry *entry = add(NULL, named("a"), &value);
    assert_null(tb_cache_find(NULL, named("a")));
    assert_int_equal(value, 0);
    tb_cache_release(entry);
    assert_int_equal(value, 1);
}

/* Threads may not assert, so each leaves its findings in its own argument. */
static void run_side_by_side(void *(*work)(void *), void *arguments, size_t size)
{
    pthread_t threads[THREADS];
    for (size_t k = 0; k < THREADS; k++) {
        assert_int_equal(pthread_create(&threads[k], NULL, work, (char *)arguments + k * size), 0);
    }
    for (size_t k = 0; k < THREADS; k++) {
        pthread_join(threads[k], NULL);
    }
}

enum { KEYS = 7, ROUNDS = 5000 };

typedef struct {
    tb_cache *cache;
    unsigned stride;
    atomic_int *values; /* [key] */
    int added, wrong;
} churner;

static void *churn(void *argument)
{
    churner *self = argument;
    for (unsigned round = 0; round < ROUNDS; round++) {
        const unsigned number = round / 2 * self->stride % KEYS;
        const tb_cache_key key = {"number", &number, sizeof number};
        tb_cache_entry *entry = tb_cache_find(self->cache, key);
        if (!entry) {
            entry = tb_cache_add(self->cache, key, &self->values[number], SIZE, count_destruction);
            self->added++;
        }
        self->wrong += !entry || tb_cache_value(entry) != &self->values[number];
        tb_cache_release(entry);
    }
    return NULL;
}

TEST(threads_lose_no_entry_and_no_count)
{
    tb_cache *cache = tb_cache_create(ROOM_FOR_THREE);
    atomic_int values[KEYS] = {0};
    churner churners[THREADS];
    for (unsigned k = 0; k < THREADS; k++) {
        churners[k] = (churner){.cache = cache, .stride = k + 1, .values = values};
    }
    run_side_by_side(churn, churners, sizeof *churners);
    const tb_cache_counts counts = tb_cache_count(cache);
    tb_cache_free(cache);
    int added = 0, destroyed = 0;
    for (size_t k = 0; k < THREADS; k++) {
        assert_int_equal(churners[k].wrong, 0);
        added += churners[k].added;
    }
    for (size_t k = 0; k < KEYS; k++) {
        destroyed += values[k];
    }
    assert_int_equal(destroyed, added);
    assert_int_equal(counts.misses, added);
    assert_int_equal(counts.hits + counts.misses, THREADS * ROUNDS);
    assert_int_equal(counts.entries, 3);
}

typedef struct {
    const tb_problem *problem;
    tb_orbit orbit;
    tb_result *result; /* NULL on failure */
} task;

static void *propagate(void *argument)
{
    task *self = argument;
    tb_orbit_problem *built = NULL;
    tb_plan *plan = NULL;
    tb_error error;
    self->result = NULL;
    if (tb_orbit_problem_create(&built, self->problem, &self->orbit, &error) == TB_OK &&
        tb_plan_create(&plan, tb_orbit_problem_get(built), 1U << 30U, &error) == TB_OK) {
        tb_propagate(&self->result, plan, NULL, &error);
    }
    tb_plan_free(plan);
    tb_orbit_problem_free(built);
    return NULL;
}

/* The tasks share a field, whose tables grow with the order, and overlap in time. */
static task task_of(size_t k, const tb_gravity_field *field, tb_cache *cache)
{
    tb_problem *problem = orbit_of("x=6878;vy=4.7;vz=6;mass=100;radiation_area=2;cr=1.5",
                                   k % 2 ? -2000 : 3000, 1 + (unsigned)k);
    add_source(problem, "x;vz", LAW(TB_NORMAL, 1e-3));
    tb_orbit orbit = equinox_earth();
    orbit.epoch.fraction += 0.01 * (double)k;
    orbit.field = field;
    orbit.degree = field->degree;
    orbit.order = k == 1 ? 3 : field->degree;
    orbit.sun = orbit.moon = orbit.radiation = true;
    orbit.cache = cache;
    return (task){problem, orbit, NULL};
}

static void assert_same_digits(const tb_result *got, const tb_result *want)
{
    if (!got) {
        fail_msg("it failed");
        return;
    }
    assert_memory_equal(got->points->map, want->points->map,
                        want->output_count * want->term_count * sizeof(double));
    assert_memory_equal(&got->points->error, &want->points->error, sizeof want->points->error);
}

/* First into an empty cache and then from a full one. The last round changes one coefficient. */
static void assert_cache_changes_no_digit(size_t budget)
{
    tb_gravity_field *field = rough_field(12);
    tb_cache *cache = tb_cache_create(budget);
    for (int round = 0; round < 3; round++) {
        field->harmonics[12 * 13 / 2 + 1].s += round == 2 ? 1e-8 : 0;
        const tb_cache_counts before = tb_cache_count(cache);
        task tasks[THREADS];
        for (size_t k = 0; k < THREADS; k++) {
            tasks[k] = task_of(k, field, cache);
        }
        run_side_by_side(propagate, tasks, sizeof *tasks);
        for (size_t k = 0; k < THREADS; k++) {
            tasks[k].orbit.cache = NULL;
            assert_same_digits(tasks[k].result, solve_orbit(tasks[k].problem, tasks[k].orbit));
            tb_result_free(tasks[k].result);
        }
        const tb_cache_counts after = tb_cache_count(cache);
        assert_true(after.bytes <= budget);
        assert_int_equal(after.misses == before.misses, round == 1 && budget == SIZE_MAX);
    }
    tb_cache_free(cache);
    tb_gravity_field_free(field);
}

PROBLEM_TEST(problems_that_share_it_keep_their_digits)
{
    assert_cache_changes_no_digit(SIZE_MAX);
    assert_cache_changes_no_digit(0);
}
