// The assertion stack: push, check, read a model or a conflict, pop.
//
//   cc stack.c $(pkg-config --cflags --libs realprop)

#include <realprop.h>
#include <stdio.h>

int main(void) {
  const char *atoms[] = {"x^2 + y^2 = 1", "x = y", "x <= 0", "x*y > 1"};
  realprop *r = realprop_new();
  for (int32_t var = 1; var <= 4; var++) {
    if (realprop_atom_parse(r, var, atoms[var - 1]) < 0) {
      fprintf(stderr, "%s\n", realprop_last_error(r));
      return 1;
    }
  }
  realprop_set_option(r, "conflict", "minimum");

  const char *x;
  realprop_push(r, 1);
  realprop_push(r, 2);
  realprop_push(r, -3);
  if (realprop_check(r) == REALPROP_SAT && realprop_model_smtlib(r, "x", &x) == REALPROP_OK) {
    printf("x = %s\n", x);
  }

  const int32_t *lits;
  size_t len;
  realprop_push(r, 4);
  if (realprop_check(r) == REALPROP_UNSAT && realprop_conflict(r, &lits, &len) == REALPROP_OK) {
    printf("conflict:");
    for (size_t i = 0; i < len; i++) printf(" %d", lits[i]);
    printf("\n");
  }

  realprop_pop(r, 1);
  if (realprop_check(r) == REALPROP_SAT) printf("sat again\n");
  realprop_free(r);
  return 0;
}
