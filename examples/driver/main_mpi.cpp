#include <particlize/io/mpi.hpp>

#include "run.hpp"

int main(int argc, char** argv) {
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  const particlize::MpiTeam team;
  const int status = driver::run(argc, argv, team);
  if (status != 0 && team.size() > 1)
    MPI_Abort(MPI_COMM_WORLD, status);  // the others may be waiting for this rank
  MPI_Finalize();
  return status;
}
