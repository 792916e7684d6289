// CaDiCaL with the realprop adapter, behind C functions that sat.rs can call.

#include <realprop.h>

#include <cstdint>

#include "realprop_cadical.hpp"

namespace {

using realprop_cadical::Config;

// Shared with watch.rs.
struct Counts {
  uint64_t decisions, backtracks, model_checks;
};

struct CountingPropagator : realprop_cadical::Propagator {
  CountingPropagator(CaDiCaL::Solver &solver, realprop *theory, Config config, Counts &counts)
      : Propagator(solver, theory, config), counts(counts) {}
  Counts &counts;

  void notify_new_decision_level() override {
    counts.decisions++;
    Propagator::notify_new_decision_level();
  }
  void notify_backtrack(size_t level) override {
    counts.backtracks++;
    Propagator::notify_backtrack(level);
  }
  bool cb_check_found_model(const std::vector<int> &model) override {
    counts.model_checks++;
    return Propagator::cb_check_found_model(model);
  }
};

struct Host {
  Host(realprop *theory, Config config, Counts &counts)
      : propagator(solver, theory, config, counts) {}
  CaDiCaL::Solver solver;
  CountingPropagator propagator;
};

}  // namespace

extern "C" {

void *glue_new(realprop *theory, bool share_clauses, bool fresh_vars, Counts *counts) {
  Config config;
  config.share_clauses = share_clauses;
  config.fresh_vars = fresh_vars;
  return new Host(theory, config, *counts);
}

void glue_free(Host *host) { delete host; }

// Variables that the propagator need not see are left free for CaDiCaL to eliminate.
int glue_new_var(Host *host) { return host->solver.declare_one_more_variable(); }

int32_t glue_atom(Host *host, int var, realprop_term term, int32_t relation) {
  return host->propagator.atom(var, term, relation);
}

void glue_add_clause(Host *host, const int *lits, size_t len) {
  host->propagator.add_clause(lits, len);
}

int glue_solve(Host *host, const int *assumptions, size_t len) {
  return host->propagator.solve(std::vector<int>(assumptions, assumptions + len));
}

const char *glue_error(Host *host) { return host->propagator.error(); }

bool glue_holds(Host *host, int lit) { return host->solver.val(lit) == lit; }

bool glue_failed(Host *host, int lit) { return host->solver.failed(lit); }

}  // extern "C"
