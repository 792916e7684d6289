// realprop as an external propagator of CaDiCaL 2.1 or later. Header only; C++11.
// MIT OR Apache-2.0.
//
//   CaDiCaL::Solver solver;
//   realprop *theory = realprop_new();
//   {
//     realprop_cadical::Propagator propagator(solver, theory);
//     propagator.atom(1, "x^2 < 2");
//     propagator.atom(2, "x > 1");
//     propagator.add_clause({1});
//     propagator.add_clause({2});
//     int answer = propagator.solve();  // 10, 20, or 0 for unknown
//   }
//   realprop_free(theory);
//
// During a solve the propagator may take new variables from the solver. Afterwards, number your own
// with new_var() or from solver.vars() + 1.

#ifndef REALPROP_CADICAL_HPP
#define REALPROP_CADICAL_HPP

#include <cstdlib>
#include <string>
#include <vector>

#include "cadical.hpp"
#include "realprop.h"

namespace realprop_cadical {

// The help that the host gives. Neither kind is needed for an answer, and both make it faster.
struct Config {
  // Every clause must then go through Propagator::add_clause, and every solve through
  // Propagator::solve. The clauses that come back are implied by the formula, not by the theory alone.
  bool share_clauses = false;
  // Lemmas may introduce atoms, for which variables are taken from the solver.
  bool fresh_vars = false;
};

class Propagator : public CaDiCaL::ExternalPropagator, public CaDiCaL::Terminator {
 public:
  // Connects itself as the propagator and the terminator of `solver`, which should be new. The
  // solver and the handle must outlive it.
  Propagator(CaDiCaL::Solver &solver, realprop *theory, Config config = Config())
      : solver_(solver), theory_(theory), config_(config) {
    if (solver_.state() == CaDiCaL::CONFIGURING) {
      solver_.set("factor", 0);  // It would take variables behind our back.
      solver_.set("ilb", 0);     // It would keep a trail across solves.
    }
    are_reasons_forgettable = true;
    ok(realprop_set_option(theory_, "fresh-vars", config_.fresh_vars ? "true" : "false"));
    solver_.connect_external_propagator(this);
    solver_.connect_terminator(this);
  }

  ~Propagator() override {
    solver_.disconnect_terminator();
    solver_.disconnect_external_propagator();
  }

  Propagator(const Propagator &) = delete;
  Propagator &operator=(const Propagator &) = delete;

  // A variable that neither the solver nor the handle has seen. It is observed.
  int new_var() {
    const int var = solver_.vars() + 1;
    observe(var);
    return var;
  }

  // As realprop_atom_parse and realprop_atom, and observes `var`. A variable in a shared clause
  // cannot become an atom. Without sharing it can, if it was observed or frozen before any solve.
  int32_t atom(int var, const char *constraint) {
    return observed(var, realprop_atom_parse(theory_, var, constraint));
  }
  int32_t atom(int var, realprop_term term, int32_t relation) {
    return observed(var, realprop_atom(theory_, var, term, relation));
  }

  // Adds a clause to the solver, and shares it if the configuration says so.
  void add_clause(const int *lits, size_t len) {
    if (config_.share_clauses) {
      if (!ok(realprop_share_clause(theory_, lits, len))) return;
      for (size_t i = 0; i < len; i++) observe(std::abs(lits[i]));
    }
    for (size_t i = 0; i < len; i++) solver_.add(lits[i]);
    solver_.add(0);
  }
  void add_clause(const std::vector<int> &lits) { add_clause(lits.data(), lits.size()); }

  // Returns 10, 20, or 0 for unknown. After 10 the handle has the real model, and the solver the
  // Boolean one. After 0, see error() and realprop_unknown_reason.
  int solve(const std::vector<int> &assumptions = {}) {
    if (!ok(realprop_begin_solve(theory_, assumptions.data(), assumptions.size()))) return 0;
    if (config_.share_clauses) {
      for (int lit : assumptions) observe(std::abs(lit));
    }
    for (int lit : assumptions) solver_.assume(lit);
    accepted_ = false;
    const int answer = solver_.solve();
    return failed_ || (answer == REALPROP_SAT && !accepted_) ? 0 : answer;
  }

  // Why the handle refused a callback, or NULL if it never did. The solver may then hold half a
  // clause, so every solve() from there on returns 0.
  const char *error() const { return failed_ ? error_.c_str() : nullptr; }

  void notify_assignment(const std::vector<int> &lits) override {
    ok(realprop_notify_assignment(theory_, lits.data(), lits.size()));
  }

  void notify_new_decision_level() override {
    level_++;
    ok(realprop_notify_new_decision_level(theory_));
  }

  void notify_backtrack(size_t level) override {
    level_ = level;
    ok(realprop_notify_backtrack(theory_, level));
  }

  bool cb_check_found_model(const std::vector<int> &model) override {
    const int32_t verdict = realprop_cb_check_found_model(theory_, model.data(), model.size());
    supply_fresh_vars();
    accepted_ = ok(verdict) && verdict == REALPROP_SAT;
    if (failed_ || verdict == REALPROP_UNKNOWN) {
      // CaDiCaL takes a rejection that brings nothing new for SAT, even after terminate(). An
      // unassigned variable sends it back into its loop, where it sees the request.
      solver_.terminate();
      new_var();
    }
    return accepted_;
  }

  int cb_decide() override {
    int32_t lit = 0;
    ok(realprop_cb_decide(theory_, &lit));
    supply_fresh_vars();
    if (lit != 0 || realprop_take_restart_request(theory_) != 1 || level_ == 0) return lit;
    // CaDiCaL decides right after the backtrack without asking again. A variable that is in no
    // clause uses up that decision harmlessly.
    solver_.force_backtrack(0);
    if (idle_var_ == 0) idle_var_ = new_var();
    return idle_var_;
  }

  int cb_propagate() override {
    int32_t lit = 0;
    ok(realprop_cb_propagate(theory_, &lit));
    supply_fresh_vars();
    return lit;
  }

  int cb_add_reason_clause_lit(int propagated) override {
    int32_t lit = 0;
    // Even a broken reason must hold the propagated literal, or CaDiCaL aborts.
    if (!ok(realprop_cb_add_reason_clause_lit(theory_, propagated, &lit))) {
      lit = reason_has_propagated_ ? 0 : propagated;
    }
    reason_has_propagated_ = lit != 0 && (reason_has_propagated_ || lit == propagated);
    return lit;
  }

  bool cb_has_external_clause(bool &is_forgettable) override {
    int32_t forgettable = 0;
    const int32_t waiting = realprop_cb_has_external_clause(theory_, &forgettable);
    is_forgettable = forgettable != 0;
    return ok(waiting) && waiting == 1;
  }

  int cb_add_external_clause_lit() override {
    int32_t lit = 0;
    ok(realprop_cb_add_external_clause_lit(theory_, &lit));
    return lit;
  }

  bool terminate() override {
    const int32_t gave_up = realprop_gave_up(theory_);
    return !ok(gave_up) || gave_up == 1;
  }

 private:
  // Notes the first refusal, and tells whether all calls so far went well.
  bool ok(int32_t code) {
    if (code < 0 && !failed_) {
      failed_ = true;
      error_ = realprop_last_error(theory_);
    }
    return !failed_;
  }

  // CaDiCaL may call back from inside this, so it never runs during a call on the handle.
  void observe(int var) {
    const size_t index = static_cast<size_t>(var);
    if (index >= observed_.size()) observed_.resize(index + 1);
    if (observed_[index]) return;
    observed_[index] = true;
    solver_.add_observed_var(var);
  }

  int32_t observed(int var, int32_t code) {
    if (code >= 0) observe(var);
    return code;
  }

  void supply_fresh_vars() {
    if (!config_.fresh_vars) return;
    for (int32_t wanted = realprop_fresh_vars_wanted(theory_); wanted > 0; wanted--) {
      ok(realprop_supply_fresh_var(theory_, new_var()));
    }
  }

  CaDiCaL::Solver &solver_;
  realprop *const theory_;
  const Config config_;
  std::vector<bool> observed_;
  std::string error_;
  size_t level_ = 0;
  int idle_var_ = 0;
  bool failed_ = false;
  bool accepted_ = false;
  bool reason_has_propagated_ = false;
};

}  // namespace realprop_cadical

#endif  // REALPROP_CADICAL_HPP
