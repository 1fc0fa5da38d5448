gain!(results, x, p, _) = results[1] = p[1] * log(x[1])
slope!(results, x, p, _) = results[1] = p[1] / x[1]
curvature!(results, x, p, y, _) = results[1] = -y[1] * p[1] / x[1]^2

function sharing_by_callbacks(values!; options...)
    return sharing(; options...) do solver
        A.add_callbacks!(solver, values!, slope!, curvature!;
            rows = [A.ARBORA_OBJECTIVE], columns = [1], jacobian = [(1, 1)], hessian = [(1, 1)])
    end
end

@testset "evaluations outlive a collection, and stay on the calling thread" begin
    nodes = Set{Int}()
    solver = sharing_by_callbacks(; serial_callbacks = false) do results, x, p, node
        push!(nodes, node)
        gain!(results, x, p, node)
    end
    GC.gc()
    @test near(solved(solver).values, [2, 4, 6])
    @test nodes == Set(2:4) && A.get_option(solver, :serial_callbacks) == "true"
end

@testset "a DomainError asks for a shorter step" begin
    refusals = 0
    solver = sharing_by_callbacks() do results, x, p, node
        node == 4 && abs(x[1] - 6) < 0.5 && (refusals += 1) == 1 && log(-1.0)
        gain!(results, x, p, node)
    end
    @test near(solved(solver).values, [2, 4, 6]) && refusals > 1
end

@testset "any other exception comes out of solve!, and the solver lives on" begin
    failing = true
    solver = sharing_by_callbacks((arguments...) -> failing ? throw(KeyError(:price)) : gain!(arguments...))
    @test_throws KeyError(:price) A.solve!(solver)
    failing = false
    @test near(solved(solver).values, [2, 4, 6])

    solver = from_file("pension.smps"; warm_start = false)
    for listen! in (A.set_log!, A.set_progress!)
        listen!(solver, _ -> error("no ink"))
        @test_throws ErrorException("no ink") A.solve!(solver)
        @test A.Result(solver).status == :interrupted
        listen!(solver, nothing)
    end
    A.set_progress!(solver, _ -> A.solve!(solver))
    @test thrown_by(() -> A.solve!(solver)).code == A.ARBORA_ERROR_BUSY
    A.set_progress!(solver, nothing)
    @test near(solved(solver).objective, PENSION)
end

@testset "the log, progress and interruption" begin
    solver, lines, steps = from_file("pension.smps"; warm_start = false), String[], []
    A.set_log!(solver, line -> push!(lines, line))
    A.set_progress!(solver, progress -> (push!(steps, progress); progress.iteration >= 2))
    @test A.solve!(solver) == :interrupted
    @test steps[end].iteration == 2 && steps[end].gap > 0
    @test any(line -> occursin("factor entries", line), lines)
    A.set_progress!(solver, nothing)
    @test A.interrupt!(solver) && A.solve!(solver) == :interrupted
    @test near(solved(solver).objective, PENSION)
end

Sys.isunix() && @testset "Ctrl-C ends a solve and leaves its best point" begin
    solver, pressed = from_file("pension.smps"), false
    Base.exit_on_sigint(false)
    A.set_log!(solver, _ -> pressed || disable_sigint() do
        pressed = true
        ccall(:kill, Cint, (Cint, Cint), getpid(), Base.SIGINT)
        Libc.systemsleep(1)
    end)
    @test_throws InterruptException A.solve!(solver)
    Base.exit_on_sigint(!isinteractive())
    @test A.Result(solver).status == :interrupted
    @test near(solved(solver).objective, PENSION)
end
