#include "run.hpp"

int main(int argc, char** argv) { return driver::run(argc, argv, particlize::Team::alone()); }
