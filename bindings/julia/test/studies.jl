"3 or 7 are as likely to be wanted, and a unit that is missing costs 3."
function stock_model(; options...)
    path = joinpath(mktempdir(), "stock.snl")
    write(path, """
        snl 1
        let price = 1
        let most = 9
        kind root
          var stock >= 0, <= most
          minimize price * stock
          report spent: price * stock
        kind leaf
          param wanted
          var missing >= 0
          row cover: root.stock + missing >= wanted
          minimize 3 * missing
        nodes
        node,parent,probability,wanted
        now,,1
        low,now,0.5,3
        high,now,0.5,7
        """)
    return from_file(path; options...)
end

@testset "a replaced let, and a reported figure" begin
    result = solved(stock_model(; set = "price=2"))
    @test near([result.objective, result.figures["spent"]], [12, 6])
end

@testset "a sweep" begin
    four, five, impossible = A.sweep_points!(stock_model(), :most, [4, 5, -1])
    @test five.swept_value == 5 && near([five.objective; five.decision; four.figures["spent"]], [8, 5, 4])
    @test impossible.status == :infeasible && impossible.decision === nothing && isnan(impossible.figures["spent"])
end

@testset "the worth of the tree" begin
    solver = stock_model()
    @test A.value!(solver) == :optimal
    worth = A.Valuation(solver)
    @test near([worth.objective, worth.wait_and_see, worth.evpi, worth.vss], [7, 5, 2, 1])
    # With no way to make up for a lack, the mean scenario's 5 are too few.
    A.set_vector!(solver, :column_upper, [0]; node = 3)
    A.value!(solver)
    @test A.Valuation(solver).vss === nothing
end
