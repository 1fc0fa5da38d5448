//! Straight-line programs on registers that hold one number for each lane.

use super::arithmetic::{guarded_product, select};
use super::budget::Item;
use super::circuit::{Circuit, Id, Input, Op, Walk};
use super::{Binary, Unary};
use crate::Result;

type Register = u32;

/// A register of eight lanes fills a cache line, and should not straddle two.
const LINE: usize = 64;

/// The first field is the register or the place to write. The frequent operations have variants of their
/// own, so that one jump reaches them.
#[derive(Clone, Copy)]
pub(super) enum Instruction {
    Constant(Register, f64),
    Load(Register, Input, u32),
    Store(u32, u8, Register),
    StoreProduct(u32, u8, [Register; 2]),
    Add(Register, [Register; 2]),
    Subtract(Register, [Register; 2]),
    Multiply(Register, [Register; 2]),
    Divide(Register, [Register; 2]),
    ProductPlus(Register, [Register; 3]),
    GuardedProduct(Register, [Register; 2]),
    Select(Register, [Register; 3]),
    Negate(Register, Register),
    Unary(Register, Unary, Register),
    Binary(Register, Binary, [Register; 2]),
}

impl Instruction {
    fn new(op: Op, to: Register, register: impl Fn(Id) -> Register) -> Self {
        match op {
            Op::Constant(bits) => Self::Constant(to, f64::from_bits(bits)),
            Op::Input(array, index) => Self::Load(to, array, index),
            Op::Unary(Unary::Negate, x) => Self::Negate(to, register(x)),
            Op::Unary(op, x) => Self::Unary(to, op, register(x)),
            Op::Binary(Binary::Add, ids) => Self::Add(to, ids.map(register)),
            Op::Binary(Binary::Subtract, ids) => Self::Subtract(to, ids.map(register)),
            Op::Binary(Binary::Multiply, ids) => Self::Multiply(to, ids.map(register)),
            Op::Binary(Binary::Divide, ids) => Self::Divide(to, ids.map(register)),
            Op::Binary(op, ids) => Self::Binary(to, op, ids.map(register)),
            Op::Select(ids) => Self::Select(to, ids.map(register)),
            Op::GuardedProduct(ids) => Self::GuardedProduct(to, ids.map(register)),
            Op::ProductPlus(ids) => Self::ProductPlus(to, ids.map(register)),
        }
    }
}

#[derive(Default)]
pub(super) struct Program {
    pub instructions: Vec<Instruction>,
    pub registers: usize,
}

impl Program {
    /// Schedules what the two arrays of results need, and no more. A register is free after its last use.
    pub(super) fn new(circuit: &mut Circuit, outputs: [&[Id]; 2]) -> Result<Self> {
        circuit.budget.spend(Item::Term, circuit.len() / 2 + outputs[0].len() + outputs[1].len())?;
        let mut uses = vec![0u32; circuit.len()];
        let (mut walk, mut length) = (Walk::new(circuit), 0);
        for &output in outputs.into_iter().flatten() {
            uses[output as usize] += 1;
            length += 1;
            walk.descend(circuit, output, |id| {
                circuit.op(id).operands().iter().for_each(|&operand| uses[operand as usize] += 1);
                length += 1;
            });
        }

        let mut instructions = Vec::with_capacity(length);
        let mut file = RegisterFile { of: vec![0; circuit.len()], uses, free: Vec::new(), count: 0 };
        let mut walk = Walk::new(circuit);
        for (array, outputs) in (0..).zip(outputs) {
            for (place, &output) in (0..).zip(outputs) {
                walk.descend(circuit, output, |id| {
                    let op = circuit.op(id);
                    op.operands().iter().for_each(|&operand| file.read(operand));
                    let to = file.assign(id);
                    instructions.push(Instruction::new(op, to, |operand| file.of[operand as usize]));
                });
                let from = file.of[output as usize];
                file.read(output);
                match instructions.last_mut() {
                    // Most entries of a dense Hessian are one product, which then needs no register.
                    Some(last @ &mut Instruction::Multiply(to, factors))
                        if to == from && file.uses[output as usize] == 0 =>
                    {
                        *last = Instruction::StoreProduct(place, array, factors);
                    }
                    _ => instructions.push(Instruction::Store(place, array, from)),
                }
            }
        }
        instructions.shrink_to_fit();
        Ok(Self { instructions, registers: file.count as usize })
    }

    /// `inputs` is indexed by [`Input`]. `width` is 1 or 8, and gives each lane the same bits.
    pub(super) fn run(
        &self,
        width: usize,
        inputs: [&[f64]; 3],
        outputs: [&mut [f64]; 2],
        scratch: &mut Vec<f64>,
    ) {
        let length = self.registers * width + LINE / 8;
        if scratch.len() < length {
            scratch.resize(length, 0.0);
        }
        let skip = scratch.as_ptr().align_offset(LINE).min(LINE / 8);
        let run = Run { instructions: &self.instructions, inputs, outputs, registers: &mut scratch[skip..] };
        match width {
            1 => run.execute::<1>(),
            8 => pulp::Arch::new().dispatch(run),
            _ => unreachable!("tapes run on 1 or 8 lanes"),
        }
    }
}

struct RegisterFile {
    of: Vec<Register>,
    /// How many reads of each operation are still to come.
    uses: Vec<u32>,
    free: Vec<Register>,
    count: u32,
}

impl RegisterFile {
    fn read(&mut self, id: Id) {
        self.uses[id as usize] -= 1;
        if self.uses[id as usize] == 0 {
            self.free.push(self.of[id as usize]);
        }
    }

    fn assign(&mut self, id: Id) -> Register {
        let register = self.free.pop().unwrap_or(self.count);
        self.count = self.count.max(register + 1);
        self.of[id as usize] = register;
        register
    }
}

struct Run<'a, 'o> {
    instructions: &'a [Instruction],
    inputs: [&'a [f64]; 3],
    outputs: [&'o mut [f64]; 2],
    registers: &'a mut [f64],
}

impl pulp::WithSimd for Run<'_, '_> {
    type Output = ();

    /// Inlined into a function compiled for this processor's instruction set, which vectorises the lanes.
    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        self.execute::<8>();
    }
}

impl Run<'_, '_> {
    #[inline(always)]
    fn execute<const W: usize>(self) {
        let inputs = self.inputs.map(|array| array.as_chunks::<W>().0);
        let outputs = self.outputs.map(|array| array.as_chunks_mut::<W>().0);
        let registers = self.registers.as_chunks_mut::<W>().0;
        // The operands are copied first, since the result may take the register of one.
        macro_rules! lanes {
            ($($operand:ident),* => $value:expr) => {{
                $(let $operand = registers[$operand as usize];)*
                let mut result = [0.0; W];
                for (lane, result) in result.iter_mut().enumerate() {
                    $(let $operand = $operand[lane];)*
                    *result = $value;
                }
                result
            }};
        }
        for instruction in self.instructions {
            use Instruction::*;
            match *instruction {
                Constant(to, value) => registers[to as usize] = [value; W],
                Load(to, array, index) => registers[to as usize] = inputs[array as usize][index as usize],
                Store(to, array, x) => outputs[array as usize][to as usize] = registers[x as usize],
                StoreProduct(to, array, [x, y]) => {
                    outputs[array as usize][to as usize] = lanes!(x, y => x * y)
                }
                Add(to, [x, y]) => registers[to as usize] = lanes!(x, y => x + y),
                Subtract(to, [x, y]) => registers[to as usize] = lanes!(x, y => x - y),
                Multiply(to, [x, y]) => registers[to as usize] = lanes!(x, y => x * y),
                Divide(to, [x, y]) => registers[to as usize] = lanes!(x, y => x / y),
                ProductPlus(to, [x, y, z]) => registers[to as usize] = lanes!(x, y, z => x * y + z),
                GuardedProduct(to, [x, y]) => registers[to as usize] = lanes!(x, y => guarded_product(x, y)),
                Select(to, [x, y, z]) => registers[to as usize] = lanes!(x, y, z => select(x, y, z)),
                Negate(to, x) => registers[to as usize] = lanes!(x => -x),
                Unary(to, op, x) => registers[to as usize] = lanes!(x => op.apply(x)),
                Binary(to, op, [x, y]) => registers[to as usize] = lanes!(x, y => op.apply(x, y)),
            }
        }
    }
}
