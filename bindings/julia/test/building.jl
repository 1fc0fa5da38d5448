@testset "an expression, and a warm start" begin
    solver = sharing(solver -> A.add_expression!(solver, "taste * log(part)"))
    @test near(solved(solver).values, [2, 4, 6])
    A.set_vector!(solver, :rhs, [12.06]; node = 1)
    result = solved(solver)
    @test near(result.values, [2.01, 4.02, 6.03]) && result.analysis_reused && result.warm_started
    @test A.find(solver, :node, "b") == 3
end

@testset "certificates" begin
    solver = sharing(solver -> A.set_shape_vector!(solver, :cost; parameters = [1]))
    A.set_vector!(solver, :column_lower, [5, 5, 5])
    result = solved(solver)
    @test result.status == :infeasible && result.objective === nothing
    @test only(result.certificate) < 0 && occursin("budget", result.message)
    A.set_vector!(solver, :row_upper, [Inf])
    result = solved(solver)
    @test result.status == :unbounded && all(>=(0), result.certificate) && sum(result.certificate) > 0
end

@testset "quadratic terms, as parameters and as shared numbers" begin
    # The child of taste t gains 2 x + t x^2.
    solver = sharing() do solver
        A.set_shape_vector!(solver, :cost; values = [2])
        A.add_quadratic!(solver, sparse([1], [1], [1]); parameters = true)
    end
    A.set_vector!(solver, :parameter, [-1, -2, -4])
    @test near(solved(solver).values, [1, 0.5, 0.25])
    solver = sharing() do solver
        A.set_shape_vector!(solver, :cost; parameters = [1])
        A.add_quadratic!(solver, sparse([1], [1], [-0.5]))
    end
    A.set_shared_vector!(solver, :quadratic, 2, [-1])
    @test near(solved(solver).values, [0.5, 1, 1.5])
end

@testset "a parent's column in an expression, and a rank's share" begin
    solver = Solver()
    A.begin_model!(solver)
    A.begin_shape!(solver)
    A.add_columns!(solver, 1)
    A.add_nodes!(solver, A.end_shape!(solver), [A.ARBORA_NONE])
    A.begin_shape!(solver; parameters = ["goal"])
    A.name_ancestor_columns!(solver, A.ARBORA_PARENT, 1:1, ["guess"])
    A.add_expression!(solver, "(parent.guess - goal)^2")
    @test A.add_nodes!(solver, A.end_shape!(solver), [1, 1]; weights = [0.25, 0.75], parameters = [2 6]) == 2:3
    A.set_share!(solver, 1, [1, 5, 9])
    A.end_model!(solver)
    @test near(solved(solver).values, [5])
    @test A.get_node_integer(solver, :id, 3) == 9
end

"Order papers at 1, and sell them at 3 as far as each of the equally likely demands 1:count goes."
function flat_newsvendor(count)
    solver = Solver()
    A.begin_model!(solver, A.ARBORA_MAXIMIZE)
    A.begin_shape!(solver)
    A.add_columns!(solver, count + 1; upper = [1:count; Inf], costs = [fill(3 / count, count); -1])
    A.add_rows!(solver, count; upper = zeros(count))
    A.add_matrix!(solver, [sparse(1:count, 1:count, 1.0) sparse(fill(-1.0, count, 1))])
    A.add_nodes!(solver, A.end_shape!(solver), [A.ARBORA_NONE])
    A.end_model!(solver)
    return solver
end

@testset "a flat model on a tree that is given, or found, keeps its order" begin
    given, found = flat_newsvendor(200), flat_newsvendor(200)
    A.split!(given, [A.ARBORA_NONE; fill(1, 200)], [2:201; 1]; weights = [1; fill(1 / 200, 200)])
    A.find_blocks!(found)
    for result in solved.([given, found])
        @test result.nodes > 100 && near(result.values, [min.(1:200, 134); 134])
    end
end

@testset "kinks, and what is known of convexity" begin
    # The first 5 of a part are worth its taste, and any more nothing.
    result = solved(sharing(solver -> A.add_expression!(solver, "taste * min(part, 5) - pos(part - 5) / 10")))
    @test result.status == :optimal && result.convex && near(result.values, [2, 5, 5])
    result = solved(sharing(solver -> A.add_expression!(solver, "taste * sin(part)")))
    @test !result.convex && occursin("sin", result.nonconvex_term)
end
