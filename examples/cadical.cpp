// CaDiCaL with realprop as its external propagator.
//
//   c++ cadical.cpp -I$CADICAL/src $CADICAL/build/libcadical.a $(pkg-config --cflags --libs realprop)

#include <cstdio>
#include <memory>
#include <realprop_cadical.hpp>

int main() {
  std::unique_ptr<realprop, void (*)(realprop *)> theory(realprop_new(), realprop_free);
  CaDiCaL::Solver solver;
  realprop_cadical::Config config;
  config.share_clauses = config.fresh_vars = true;
  realprop_cadical::Propagator propagator(solver, theory.get(), config);

  propagator.atom(1, "x^2 = 2");
  propagator.atom(2, "x^3 > 3");
  propagator.atom(3, "x + 1 < 0");
  propagator.add_clause({1});
  propagator.add_clause({2, 3});

  const char *x;
  if (propagator.solve() == REALPROP_SAT && realprop_model_smtlib(theory.get(), "x", &x) == 0) {
    std::printf("sat: x = %s\n", x);
  }

  // The propagator may have taken variables, so a later atom asks for its own.
  const int positive = propagator.new_var();
  propagator.atom(positive, "x > 0");
  if (propagator.solve({positive}) == REALPROP_UNSAT && solver.failed(positive)) {
    std::printf("unsat if x > 0\n");
  }
}
