// The adapter, with a watch on the IPASIR-UP contract and some mischief that the contract allows.

#ifndef SPY_HPP
#define SPY_HPP

#include <algorithm>

#include "check.h"
#include "realprop_cadical.hpp"

class Spy : public realprop_cadical::Propagator {
 public:
  using Propagator::Propagator;

  // Repeats root-level notifications, sends empty ones, and takes variables inside the callbacks.
  bool mischievous = false;
  int reasons = 0, backtracks = 0, model_checks = 0;

  void notify_assignment(const std::vector<int> &lits) override {
    trail_.insert(trail_.end(), lits.begin(), lits.end());
    Propagator::notify_assignment(lits);
    if (mischievous) Propagator::notify_assignment(levels_.empty() ? trail_ : std::vector<int>());
  }

  void notify_new_decision_level() override {
    levels_.push_back(trail_.size());
    Propagator::notify_new_decision_level();
  }

  void notify_backtrack(size_t level) override {
    backtracks++;
    if (level < levels_.size()) trail_.resize(levels_[level]);
    levels_.resize(level);
    Propagator::notify_backtrack(level);
  }

  bool cb_check_found_model(const std::vector<int> &model) override {
    // A rejection that rules nothing out would bring the same assignment back for ever.
    CHECK(++model_checks < 10000);
    take_a_variable();
    return Propagator::cb_check_found_model(model);
  }

  int cb_decide() override {
    take_a_variable();
    const int lit = Propagator::cb_decide();
    CHECK(!is_true(lit) && !is_true(-lit));
    return lit;
  }

  int cb_propagate() override {
    take_a_variable();
    const int lit = Propagator::cb_propagate();
    CHECK(!is_true(lit));
    return lit;
  }

  int cb_add_reason_clause_lit(int propagated) override {
    const int lit = Propagator::cb_add_reason_clause_lit(propagated);
    CHECK(lit == 0 || lit == propagated || position(-lit) < position(propagated));
    CHECK(lit != 0 || std::count(reason_.begin(), reason_.end(), propagated) == 1);
    reason_.push_back(lit);
    if (lit == 0) reason_.clear();
    reasons += lit == 0;
    return lit;
  }

 private:
  size_t position(int lit) const {
    return static_cast<size_t>(std::find(trail_.begin(), trail_.end(), lit) - trail_.begin());
  }

  bool is_true(int lit) const { return position(lit) < trail_.size(); }

  void take_a_variable() {
    if (mischievous && ++callbacks_ % 7 == 0 && callbacks_ < 200) new_var();
  }

  std::vector<int> trail_, reason_;
  std::vector<size_t> levels_;
  int callbacks_ = 0;
};

#endif  // SPY_HPP
