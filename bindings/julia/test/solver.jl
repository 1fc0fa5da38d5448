@testset "the library" begin
    project = read(joinpath(@__DIR__, "..", "Project.toml"), String)
    @test occursin("version = \"$(A.version())\"", project)
    @test A.has_capability(:smps) && !A.has_capability(:divination)
end

@testset "options" begin
    solver = Solver(; tolerance = 1 // 1000, presolve = false, kernel = :fronts)
    @test [A.get_option(solver, name) for name in (:tolerance, :presolve, :kernel)] == ["0.001", "false", "fronts"]
    @test occursin("seconds", A.describe_option(solver, :time_limit))
    @test A.get_option(solver, :index_base) == "1"
end

@testset "a refusal has its code and its cause, and leaves the solver usable" begin
    solver = Solver()
    refusal = thrown_by(() -> A.set_option!(solver, :tolerance, -1.0))
    @test refusal.code == A.ARBORA_ERROR_ARGUMENT
    @test occursin("between 0 and 1", sprint(showerror, refusal))
    @test thrown_by(() -> A.solve!(solver)).code == A.ARBORA_ERROR_ORDER
    @test thrown_by(() -> A.Result(solver)).code == A.ARBORA_ERROR_ORDER
    @test occursin("absent.mps", thrown_by(() -> A.solve("absent.mps")).message)
    @test occursin("MPI", thrown_by(() -> A.set_communicator!(solver, 0)).message)
    @test_throws DimensionMismatch A.add_columns!(solver, 2; lower = [0])
    A.read_model!(solver, example("farm.mps"))
    @test A.solve!(solver) == :optimal
end

@testset "close, and then the finalizer" begin
    solver = from_file("farm.mps")
    result = solved(solver)
    close(solver)
    @test repr(solver) == "Solver (closed)"
    @test_throws ArboraError A.solve!(solver)
    close(solver)
    finalize(solver)
    @test near(result.values, [6, 4])
end

"How many of the library's threads are running."
function library_threads()
    return count(readdir("/proc/self/task"; join = true)) do task
        name = try
            read(joinpath(task, "comm"), String)
        catch
            ""  # The thread has just ended.
        end
        startswith(name, "arbora-")
    end
end

@noinline function abandon_a_solver_with_threads()
    solver = Solver(; threads = 2, max_iterations = 1)
    A.alm_random_tree!(solver, [30, 30], 10)
    A.alm_build!(solver, :linear)
    A.solve!(solver)
    return GC.@preserve solver library_threads()
end

Sys.islinux() && @testset "the finalizer ends the threads of a solver that nothing refers to" begin
    @test abandon_a_solver_with_threads() == 1
    GC.gc()
    @test timedwait(() -> library_threads() == 0, 60.0) == :ok
end
