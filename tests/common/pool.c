// Pools, the lists that grow in them, and the index of names.
#include "common/lists.h"
#include "common/name_index.h"
#include "tests/suites.h"

START_TEST(lists_keep_their_items_as_they_grow_side_by_side)
{
    enum { COUNT = 100 };
    struct pool *pool = pool_new();
    struct numbers numbers = {0};
    struct texts texts = {0};
    for (int i = 0; i < COUNT; i++) {
        ck_assert_double_eq(*POOL_APPEND(pool, numbers.items, numbers.count), 0);
        numbers_add(pool, &numbers, i);
        texts_add(pool, &texts, "item %d", i);
    }
    for (int i = 0; i < COUNT; i++) {
        ck_assert_double_eq(numbers.items[2 * i + 1], i);
        ck_assert_str_eq(texts.items[i], pool_printf(pool, "item %d", i));
    }
    ck_assert(texts_hold(&texts, "item 99"));
    ck_assert(!texts_hold(&texts, "item 100"));
    pool_free(pool);
    pool_free(NULL);
}
END_TEST

START_TEST(text_is_made_fit_for_any_report)
{
    struct pool *pool = pool_new();
    ck_assert_ptr_null(pool_text(pool, NULL));
    ck_assert_str_eq(pool_text(pool, "± \xff!"), "± ?!");
    ck_assert_uint_eq(strlen(pool_printf(pool, "%5000d", 1)), 4095);
    pool_free(pool);
}
END_TEST

START_TEST(a_name_that_is_set_again_keeps_its_place)
{
    struct pool *pool = pool_new();
    struct named_texts texts = {0};
    named_texts_set(pool, &texts, "b", "1");
    named_texts_set(pool, &texts, "a", "2");
    named_texts_set(pool, &texts, "b", "3");
    ck_assert_uint_eq(texts.count, 2);
    ck_assert_str_eq(texts.items[0].text, "3");
    ck_assert_str_eq(named_texts_find(&texts, "a"), "2");
    ck_assert_ptr_null(named_texts_find(&texts, "c"));

    struct named_values values = {0};
    named_values_set(pool, &values, (struct named_value){.name = "b", .text = "1"});
    named_values_set(pool, &values, (struct named_value){.name = "a", .text = "2"});
    named_values_set(pool, &values, (struct named_value){.name = "b", .text = "3"});
    ck_assert_uint_eq(values.count, 2);
    ck_assert_str_eq(values.items[0].text, "3");
    ck_assert_ptr_null(named_values_find(&values, "c"));
    pool_free(pool);
}
END_TEST

START_TEST(names_are_numbered_as_they_first_appear)
{
    struct name_index *index = name_index_new();
    ck_assert_uint_eq(name_index_add(index, "b"), 0);
    ck_assert_uint_eq(name_index_add(index, "a"), 1);
    ck_assert_uint_eq(name_index_add(index, "b"), 0);
    ck_assert_uint_eq(name_index_count(index), 2);
    size_t number = 1;
    ck_assert(name_index_find(index, "b", &number) && number == 0);
    ck_assert(!name_index_find(index, "c", NULL));
    name_index_free(index);
}
END_TEST

void add_pool_tests(Suite *suite)
{
    add_tests(suite, "pool",
              (const TTest *[]){lists_keep_their_items_as_they_grow_side_by_side,
                                text_is_made_fit_for_any_report,
                                a_name_that_is_set_again_keeps_its_place,
                                names_are_numbered_as_they_first_appear, NULL});
}
