//! Writes Sather programs of any size, in which every class is reached and none is much like its neighbours.

use std::fmt::{Result, Write};

/// The classes of a family share an abstract class, and one loop calls them all through it.
const FAMILY_SIZE: usize = 10;
/// Makes a class about a hundred lines long.
const ROUTINES_PER_CLASS: usize = 10;

/// The bodies of routines `(n: INT): INT`. `@` stands for a small constant.
const BODIES: [&str; 7] = [
    "sum ::= 0;
      loop
         i ::= 1.upto!(n);
         if i % 3 = 0 then sum := sum + level * i else sum := sum - @ end
      end;
      return sum % 100",
    "if n > @ and level < 50 then
         level := level + 1
      elsif n < count then
         count := count - 1
      end;
      return level + count",
    "history := history.push(n + @);
      best ::= 0;
      loop
         best := best.max(history.elt!)
      end;
      return best",
    "case (n + count) % 4
      when 0 then return @
      when 1 then return level
      when 2 then return n + 1
      else return count
      end",
    "label := \"item \" + (n + @);
      if label.size > 6 then
         count := count + 1
      end;
      weight := weight + 0.5d;
      return label.size",
    "rest ::= n + @;
      steps ::= 0;
      loop
         while!(rest > 0); rest := rest / 2; steps := steps + 1
      end;
      return steps",
    "scaled ::= weight * @.0d + n.fltd;
      if scaled > 100.0d then
         scaled := scaled / 2.0d
      end;
      weight := scaled / 10.0d;
      return scaled.int",
];

/// Writes a program with `classes` classes, rounded up to whole families.
pub fn write_program(text: &mut impl Write, classes: usize) -> Result {
    let families = classes.div_ceil(FAMILY_SIZE);
    for family in 0..families {
        writeln!(text, "abstract class $FAMILY{family} is\n   work(n: INT): INT;\nend;\n")?;
        for class in family * FAMILY_SIZE..(family + 1) * FAMILY_SIZE {
            write_class(text, class, family)?;
        }
        write_driver(text, family)?;
    }
    writeln!(text, "class MAIN is\n   main is\n      total ::= 0;")?;
    for family in 0..families {
        writeln!(text, "      total := (total + DRIVER{family}::run) % 1000003;")?;
    }
    writeln!(text, "      #OUT + total + \"\\n\"\n   end;\nend;")
}

fn write_class(text: &mut impl Write, class: usize, family: usize) -> Result {
    writeln!(text, "class PART{class} < $FAMILY{family} is")?;
    writeln!(
        text,
        "   attr level, count: INT;\n   attr weight: FLTD;\n   attr label: STR;\n   attr history: FLIST{{INT}};"
    )?;
    writeln!(text, "   create: SAME is return new end;")?;
    for routine in 0..ROUTINES_PER_CLASS {
        let body = BODIES[(class + routine * (1 + class % 5)) % BODIES.len()];
        let body = body.replace('@', &(2 + (class + routine) % 7).to_string());
        writeln!(text, "   step{routine}(n: INT): INT is\n      {body}\n   end;")?;
    }
    writeln!(text, "   work(n: INT): INT is\n      total ::= 0;")?;
    for routine in 0..ROUTINES_PER_CLASS {
        writeln!(text, "      total := total + step{routine}(n);")?;
    }
    writeln!(text, "      return total\n   end;\nend;")
}

fn write_driver(text: &mut impl Write, family: usize) -> Result {
    let members: Vec<String> =
        (0..FAMILY_SIZE).map(|member| format!("#PART{}", family * FAMILY_SIZE + member)).collect();
    writeln!(text, "class DRIVER{family} is\n   run: INT is")?;
    writeln!(text, "      parts: ARRAY{{$FAMILY{family}}} := |{}|;", members.join(", "))?;
    writeln!(text, "      total ::= 0;\n      loop total := total + parts.elt!.work(1.up!) end;")?;
    writeln!(text, "      return total\n   end;\nend;\n")
}
