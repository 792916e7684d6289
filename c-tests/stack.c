// The fixed core of the ABI: atoms, push, check, pop, conflicts and models.

#include "check.h"

static int in_conflict(realprop *r, int32_t lit) {
  const int32_t *lits;
  size_t len;
  CHECK(realprop_conflict(r, &lits, &len) == REALPROP_OK);
  for (size_t i = 0; i < len; i++) {
    if (lits[i] == lit) return 1;
  }
  return 0;
}

static void relations_and_their_negations(void) {
  const char *atoms[] = {"x < 1", "x <= 1", "x = 1", "x != 1", "x >= 1", "x > 1"};
  const char *truths[] = {"TFF", "TTF", "FTF", "TFT", "FTT", "FFT"};
  const char *points[] = {"x = 0", "x = 1", "x = 2"};
  realprop *r = realprop_new();
  for (int point = 0; point < 3; point++) {
    assert_constraint(r, 10 + point, points[point]);
    for (int atom = 0; atom < 6; atom++) {
      CHECK(realprop_atom_parse(r, atom + 1, atoms[atom]) == REALPROP_OK);
      for (int sign = -1; sign <= 1; sign += 2) {
        const int holds = (truths[atom][point] == 'T') == (sign > 0);
        CHECK(realprop_push(r, sign * (atom + 1)) == REALPROP_OK);
        CHECK(realprop_check(r) == (holds ? REALPROP_SAT : REALPROP_UNSAT));
        CHECK(holds || (in_conflict(r, sign * (atom + 1)) && in_conflict(r, 10 + point)));
        CHECK(realprop_pop(r, 1) == REALPROP_OK);
      }
    }
    CHECK(realprop_pop(r, 1) == REALPROP_OK);
  }
  realprop_free(r);
}

static void constants_repeats_and_pushes_after_a_conflict(void) {
  realprop *r = realprop_new();
  CHECK(realprop_set_option(r, "conflict", "minimum") == REALPROP_OK);
  CHECK(realprop_check(r) == REALPROP_SAT);
  assert_constraint(r, 1, "1 < 2");
  assert_constraint(r, 2, "x*y > 1");
  assert_constraint(r, 2, "x*y > 1");
  assert_constraint(r, INT32_MAX, "2 < 2*y*x");
  CHECK(realprop_check(r) == REALPROP_SAT);
  assert_constraint(r, 4, "x - x > 0");
  CHECK(realprop_check(r) == REALPROP_UNSAT);
  assert_constraint(r, 5, "x = 0");
  CHECK(realprop_depth(r) == 6 && realprop_check(r) == REALPROP_UNSAT);
  CHECK(in_conflict(r, 4) && !in_conflict(r, 5));
  CHECK(realprop_conflict_guarantee(r) == REALPROP_CONFLICT_MINIMUM);
  CHECK(realprop_pop(r, 2) == REALPROP_OK && realprop_check(r) == REALPROP_SAT);
  realprop_free(r);
}

static void loans_last_until_the_stack_changes(void) {
  realprop *r = realprop_new();
  const char *x, *y, *again;
  assert_constraint(r, 1, "x^3 = 2");
  assert_constraint(r, 2, "3*y = 1");
  CHECK(realprop_check(r) == REALPROP_SAT);
  CHECK(realprop_model_smtlib(r, "x", &x) == REALPROP_OK);
  CHECK(realprop_model_smtlib(r, "y", &y) == REALPROP_OK);
  CHECK(realprop_atom_parse(r, 3, "z > 0") == REALPROP_OK && realprop_push(r, 99) < 0);
  CHECK(realprop_model_smtlib(r, "x", &again) == REALPROP_OK && again == x);
  CHECK(SAME(x, "(root-obj (+ (^ x 3) (- 2)) 1)") && SAME(y, "(/ 1.0 3.0)"));
  realprop_free(r);
}

static void options_and_statistics(void) {
  realprop *r = realprop_new();
  const char *name, *values, *initial, *help;
  size_t count = 0;
  for (; realprop_option_info(r, count, &name, &values, &initial, &help) == 1; count++) {
    CHECK(realprop_set_option(r, name, initial) == REALPROP_OK && *values && *help);
  }
  CHECK(count >= 3 && strchr(realprop_version(), '.'));

  CHECK(realprop_decided_by(r, &name) == 0);
  CHECK(realprop_set_option(r, "engine", "nlsat") == REALPROP_OK);
  assert_constraint(r, 1, "x^2 = 2");
  CHECK(realprop_check(r) == REALPROP_SAT);
  CHECK(realprop_decided_by(r, &name) == 1 && SAME(name, "nlsat"));
  uint64_t value, checks = 0;
  for (size_t i = 0; realprop_statistic(r, i, &name, &value) == 1; i++) {
    if (SAME(name, "checks")) checks = value;
  }
  CHECK(checks == 1);
  realprop_free(r);
}

int main(void) {
  relations_and_their_negations();
  constants_repeats_and_pushes_after_a_conflict();
  loans_last_until_the_stack_changes();
  options_and_statistics();
  puts("ok");
  return 0;
}
