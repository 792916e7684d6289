// Handles on threads of their own, and interrupts from a thread and from a signal handler.

#define _POSIX_C_SOURCE 200809L

#include <pthread.h>
#include <signal.h>

#include "check.h"

enum { THREADS = 8, ROUNDS = 9, TRANSCRIPT = 4096 };

// Moves a line across a circle.
static void *write_transcript(void *transcript) {
  realprop *r = realprop_new();
  char *end = transcript;
  assert_constraint(r, 1, "x^2 + y^2 = 7");
  for (int round = 0; round < ROUNDS; round++) {
    char line[32];
    const char *x = "none";
    sprintf(line, "x + 2*y = %d", round);
    assert_constraint(r, 2 + round, line);
    CHECK(realprop_check(r) == (round * round < 35 ? REALPROP_SAT : REALPROP_UNSAT));
    realprop_model_smtlib(r, "x", &x);
    end += sprintf(end, "%s\n", x);
    CHECK(realprop_pop(r, 1) == REALPROP_OK);
  }
  realprop_free(r);
  return NULL;
}

static void eight_handles_agree_with_one(void) {
  static char alone[TRANSCRIPT], together[THREADS][TRANSCRIPT];
  pthread_t threads[THREADS];
  write_transcript(alone);
  for (int i = 0; i < THREADS; i++) {
    CHECK(pthread_create(&threads[i], NULL, write_transcript, together[i]) == 0);
  }
  for (int i = 0; i < THREADS; i++) {
    CHECK(pthread_join(threads[i], NULL) == 0 && SAME(together[i], alone));
  }
}

static realprop *busy;

static void on_signal(int number) {
  (void)number;
  realprop_interrupt(busy);
}

static void *interrupt(void *handle) {
  realprop_interrupt(handle);
  return NULL;
}

// Runs inside the check, so the interrupt comes while the handle is in use.
static int disturb(void *by_signal) {
  pthread_t thread;
  if (by_signal) return raise(SIGUSR1);
  return pthread_create(&thread, NULL, interrupt, busy) || pthread_join(thread, NULL);
}

static void interrupts_end_one_check(void *by_signal) {
  const char *why;
  busy = realprop_new();
  define_hopeless(busy);
  for (int32_t var = 1; var <= 6; var++) CHECK(realprop_push(busy, var) == REALPROP_OK);
  signal(SIGUSR1, on_signal);
  CHECK(realprop_set_terminate(busy, by_signal, disturb) == REALPROP_OK);
  CHECK(realprop_check(busy) == REALPROP_UNKNOWN);
  CHECK(realprop_unknown_reason(busy, &why) == REALPROP_REASON_INTERRUPTED && *why);
  CHECK(realprop_set_terminate(busy, NULL, NULL) == REALPROP_OK);
  CHECK(realprop_pop(busy, 6) == REALPROP_OK);
  assert_constraint(busy, 7, "v0^2 < 0");
  CHECK(realprop_check(busy) == REALPROP_UNSAT);
  realprop_free(busy);
}

int main(void) {
  eight_handles_agree_with_one();
  interrupts_end_one_check(NULL);
  interrupts_end_one_check(&busy);
  puts("ok");
  return 0;
}
