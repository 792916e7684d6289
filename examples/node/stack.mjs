// The assertion stack from Node.js, through the FFI package koffi.
//
//   npm install && node stack.mjs
//
// The library is the one that REALPROP_LIBRARY names, or else the installed one.

import koffi from "koffi";

const library = koffi.load(process.env.REALPROP_LIBRARY ?? "librealprop.so.0");
const handle = library.func("void *realprop_new()")();
const lastError = library.func("const char *realprop_last_error(void *)");

/** A function on the handle, which throws where the C function returns an error. */
function method(name, parameters = []) {
  const call = library.func(`int32_t realprop_${name}(${["void *", ...parameters].join(", ")})`);
  return (...args) => {
    const result = call(handle, ...args);
    if (result < 0) throw new Error(lastError(handle));
    return result;
  };
}

const atom = method("atom_parse", ["int32_t", "const char *"]);
const push = method("push", ["int32_t"]);
const check = method("check");
const model = method("model_smtlib", ["const char *", "_Out_ const char **"]);
const SAT = 10;

atom(1, "x^2 = 2");
atom(2, "x < 0");
push(1);
push(-2);
if (check() === SAT) {
  const text = [null];
  model("x", text);
  console.log(`x = ${text[0]}`);
}
try {
  push(3);
} catch (error) {
  console.log(error.message);
}
library.func("void realprop_free(void *)")(handle);
