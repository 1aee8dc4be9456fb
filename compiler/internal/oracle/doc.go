// Package oracle holds only tests. They write random models as .psa text, take them
// through the compiler and the runtime, and compare each number with one found by
// another route: listing every state of the events, a closed form, or a simulation.
//
// Seeds are fixed, and a failure prints the model. With -short, fewer models are tried.
package oracle
