// CaDiCaL with the realprop adapter, behind C functions that sat.rs can call.

#include <realprop.h>

#include <atomic>
#include <csignal>
#include <cstdint>

#include "realprop_cadical.hpp"

namespace {

// Shared with progress.rs.
struct Counts {
  uint64_t decisions, backtracks, model_checks;
};

struct CountingPropagator : realprop_cadical::Propagator {
  using Propagator::Propagator;
  Counts counts = {0, 0, 0};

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
  Host(realprop *theory, realprop_cadical::Config config) : propagator(solver, theory, config) {}
  CaDiCaL::Solver solver;
  CountingPropagator propagator;
};

std::atomic<realprop *> interrupt_target(nullptr);

void on_interrupt(int) { realprop_interrupt(interrupt_target); }

}  // namespace

extern "C" {

void *glue_new(realprop *theory, bool share_clauses, bool fresh_vars) {
  realprop_cadical::Config config;
  config.share_clauses = share_clauses;
  config.fresh_vars = fresh_vars;
  return new Host(theory, config);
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

const Counts *glue_counts(Host *host) { return &host->propagator.counts; }

// Ctrl-C interrupts `theory`; with NULL it does again what it did before.
void glue_catch_interrupts(realprop *theory) {
  static void (*previous)(int) = SIG_DFL;
  if (!theory) std::signal(SIGINT, previous);
  interrupt_target = theory;
  if (theory) previous = std::signal(SIGINT, on_interrupt);
}

}  // extern "C"
