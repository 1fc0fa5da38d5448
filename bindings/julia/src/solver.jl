# The handle, its errors, options and files.

"A refused call: `code` is one of the `ARBORA_ERROR_` constants."
struct ArboraError <: Exception
    code::Int32
    message::String
end

Base.showerror(io::IO, failure::ArboraError) = print(io, "ArboraError: ", failure.message)

"Options, one model and its last result. One task uses it at a time."
mutable struct Solver
    handle::Ptr{Cvoid}
    # The user data of callbacks, which the library points to.
    held::Vector{Any}
    # What a callback threw, until the library has returned.
    thrown::Base.RefValue{Any}
end

function Solver(; options...)
    handle = Ref{Ptr{Cvoid}}(C_NULL)
    arbora_create(handle)
    solver = finalizer(arbora_free, Solver(handle[], Any[], Ref{Any}(nothing)))
    set_option!(solver, :index_base, 1)
    set_progress!(solver, nothing)
    for (name, value) in options
        set_option!(solver, name, value)
    end
    return solver
end

Base.show(io::IO, solver::Solver) = print(io, solver.handle == C_NULL ? "Solver (closed)" : "Solver")

# A ccall keeps alive what it converts, so the finalizer cannot run during a call.
Base.unsafe_convert(::Type{Ptr{Cvoid}}, solver::Solver) = solver.handle

"Frees the solver now. With a communicator, call it on every rank and do not wait for the finalizer."
function Base.close(solver::Solver)
    check(solver, arbora_free(solver))
    solver.handle = C_NULL
    return nothing
end

"Throws what a callback threw during a call, or else the call's own error."
function check(solver::Solver, code)
    thrown = solver.thrown[]
    solver.thrown[] = nothing
    thrown === nothing || throw(thrown)
    code == ARBORA_OK && return nothing
    message = fetch_array(UInt8, identity) do capacity, buffer, count
        arbora_get_message(solver, capacity, buffer, count)
    end
    throw(ArboraError(code, String(message)))
end

"Asks `getter` for the length of a result and then for the result, and gives each code to `settle`."
function fetch_array(getter, T, settle)
    count = Ref{Int64}(0)
    settle(getter(0, C_NULL, count))
    buffer = Vector{T}(undef, count[] + 1)
    GC.@preserve buffer settle(getter(length(buffer), pointer(buffer), count))
    return resize!(buffer, count[])
end

fetch_text(getter, solver) = String(fetch_array(getter, UInt8, code -> check(solver, code)))

function fetch_number(getter, T, solver)
    number = Ref{T}(0)
    check(solver, getter(number))
    return number[]
end

"A dense copy for the library, which cannot see that an array has the `count` items that it will read."
function dense(T, items, count = length(items))
    length(items) == count || throw(DimensionMismatch("$(length(items)) items given, $count needed"))
    return vec(collect(T, items))
end
dense(_, ::Nothing, _) = C_NULL

name_list(list::AbstractString) = String(list)
name_list(list) = join(list, ';')

function version()
    major, minor, patch = Ref{Int32}(0), Ref{Int32}(0), Ref{Int32}(0)
    arbora_get_version(major, minor, patch)
    return VersionNumber(major[], minor[], patch[])
end

function has_capability(name)
    present = Ref{Int32}(0)
    arbora_get_capability(string(name), present)
    return present[] != 0
end

set_option!(solver, name, value) = check(solver, arbora_set_option(solver, string(name), string(value)))

function set_option!(solver, name, value::Union{AbstractFloat,Rational})
    return check(solver, arbora_set_option_number(solver, string(name), value))
end

function get_option(solver, name)
    return fetch_text(solver) do capacity, buffer, count
        arbora_get_option(solver, string(name), capacity, buffer, count)
    end
end

function describe_option(solver, name)
    return fetch_text(solver) do capacity, buffer, count
        arbora_describe_option(solver, string(name), capacity, buffer, count)
    end
end

"Takes a Fortran integer handle."
set_communicator!(solver, handle::Integer) = check(solver, arbora_set_communicator(solver, handle))

"May be called from any thread or callback."
interrupt!(solver) = arbora_interrupt(solver) == ARBORA_OK

read_model!(solver, path) = check(solver, arbora_read(solver, path))
read_model!(solver, core, time, stoch) = check(solver, arbora_read_smps(solver, core, time, stoch))
write_file(solver, what, path) = check(solver, arbora_write(solver, string(what), path))
