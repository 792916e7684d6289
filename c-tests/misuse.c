// Misuse gets a code and a message, writes no result, and changes nothing.

#include "check.h"

#define REFUSED(call, code, words) \
  CHECK((call) == REALPROP_ERROR_##code && strstr(realprop_last_error(r), words))

static void without_a_handle(void) {
  const char *text;
  CHECK(realprop_check(NULL) == REALPROP_ERROR_ARGUMENT);
  CHECK(realprop_push(NULL, 1) == REALPROP_ERROR_ARGUMENT);
  CHECK(realprop_term_new_var(NULL) == REALPROP_ERROR_ARGUMENT);
  CHECK(realprop_model_smtlib(NULL, "x", &text) == REALPROP_ERROR_ARGUMENT);
  CHECK(strstr(realprop_last_error(NULL), "NULL"));
  realprop_interrupt(NULL);
  realprop_value_free(NULL);
  realprop_free(NULL);
}

static void with_a_standing_answer(void) {
  realprop *r = realprop_new();
  const char *text = NULL;
  const int32_t *lits = NULL;
  realprop_value *value = NULL;
  size_t len = 77;
  int32_t lit = 77;
  CHECK(SAME(realprop_last_error(r), ""));
  assert_constraint(r, 1, "x = 3");
  const realprop_term x = realprop_term_var(r, "x");
  REFUSED(realprop_model_smtlib(r, "x", &text), STATE, "sat");
  CHECK(realprop_check(r) == REALPROP_SAT);

  REFUSED(realprop_atom_parse(r, 2, NULL), ARGUMENT, "NULL");
  REFUSED(realprop_atom_parse(r, 2, "caf\xe9 > 0"), ARGUMENT, "UTF-8 at byte 3");
  REFUSED(realprop_atom_parse(r, 2, "y > > 0"), SYNTAX, "column 5");
  REFUSED(realprop_atom_parse(r, 0, "y > 0"), ARGUMENT, "positive");
  REFUSED(realprop_atom_parse(r, 1, "y > 0"), REDEFINED, "variable 1");
  REFUSED(realprop_atom(r, 2, x, 7), ARGUMENT, "relation");
  REFUSED(realprop_push(r, 2), UNKNOWN_LITERAL, "literal 2");
  REFUSED(realprop_pop(r, 2), POP, "stack of 1");
  REFUSED(realprop_pop(r, SIZE_MAX), POP, "stack of 1");
  REFUSED(realprop_set_option(r, "colour", "red"), OPTION, "colour");
  REFUSED(realprop_set_option(r, "timeout-ms", "-1"), OPTION, "whole number");
  REFUSED(realprop_set_option(r, "engine", NULL), ARGUMENT, "NULL");
  REFUSED(realprop_conflict(r, &lits, &len), STATE, "unsat");
  REFUSED(realprop_conflict_guarantee(r), STATE, "unsat");
  REFUSED(realprop_unknown_reason(r, &text), STATE, "unknown");
  REFUSED(realprop_model_smtlib(r, "y", &text), UNKNOWN_NAME, "'y'");
  REFUSED(realprop_model_smtlib(r, "x", NULL), ARGUMENT, "NULL");
  REFUSED(realprop_model_value(r, x + 1000, &value), UNKNOWN_TERM, "term");
  REFUSED(realprop_value_sign(r, NULL, &lit), ARGUMENT, "NULL");
  REFUSED(realprop_term_ratio(r, 1, 0), ARGUMENT, "zero");
  REFUSED(realprop_term_number(r, "1,5"), SYNTAX, "1,5");
  REFUSED(realprop_term_div(r, x, x), ARGUMENT, "constant");
  REFUSED(realprop_term_pow(r, x, UINT32_MAX), TOO_LARGE, "degree");
  REFUSED(realprop_term_neg(r, realprop_term_var(r, NULL)), UNKNOWN_TERM, "-1");
  REFUSED(realprop_term_sum(r, NULL, 2), ARGUMENT, "NULL");
  REFUSED(realprop_term_sum(r, &x, SIZE_MAX), ARGUMENT, "long");
  REFUSED(realprop_notify_backtrack(r, 1), ARGUMENT, "level 1");
  REFUSED(realprop_cb_add_external_clause_lit(r, &lit), STATE, "no clause");
  REFUSED(realprop_supply_fresh_var(r, 50), STATE, "variable");
  CHECK(!text && !lits && !value && len == 77 && lit == 77);
  CHECK(realprop_model_smtlib(r, "x", &text) == REALPROP_OK && SAME(text, "3.0"));

  CHECK(realprop_push(r, -1) == REALPROP_OK && realprop_check(r) == REALPROP_UNSAT);
  REFUSED(realprop_model_smtlib(r, "x", &text), STATE, "sat");
  REFUSED(realprop_conflict(r, &lits, NULL), ARGUMENT, "NULL");
  CHECK(!lits && realprop_conflict(r, &lits, &len) == REALPROP_OK && len == 2);
  realprop_free(r);
}

static int meddle(void *handle) {
  realprop *r = handle;
  REFUSED(realprop_pop(r, 1), STATE, "callback");
  return 1;
}

static void from_the_terminate_callback(void) {
  realprop *r = realprop_new();
  assert_constraint(r, 1, "x^3 = 2");
  CHECK(realprop_set_terminate(r, r, meddle) == REALPROP_OK);
  CHECK(realprop_check(r) == REALPROP_UNKNOWN && realprop_depth(r) == 1);
  CHECK(realprop_unknown_reason(r, NULL) == REALPROP_REASON_INTERRUPTED);
  CHECK(realprop_set_terminate(r, NULL, NULL) == REALPROP_OK && realprop_check(r) == REALPROP_SAT);
  realprop_free(r);
}

int main(void) {
  without_a_handle();
  with_a_standing_answer();
  from_the_terminate_callback();
  puts("ok");
  return 0;
}
