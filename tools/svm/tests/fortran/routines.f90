subroutine greet(name, mark, greeting, length)
  character(len=*) :: name, greeting
  character :: mark
  integer :: length
  greeting = 'Hello, ' // name // mark
  length = len_trim(greeting)
end subroutine

character function first(name)
  character(len=*) :: name
  first = name(1:1)
end function

complex function turn(z)
  complex :: z
  turn = z * (0.0, 1.0)
end function

double complex function total(n, z, is_real)
  integer :: n
  double complex :: z(n)
  logical :: is_real
  total = sum(z)
  is_real = aimag(total) == 0
end function

subroutine sign_of(x, *, *)
  real :: x
  if (x < 0) return 1
  if (x > 0) return 2
end subroutine

! `offset` is in Sather, and is found by its name.
double complex function twice(f, z)
  double complex, external :: f
  complex, external :: offset
  double complex :: z
  twice = f(f(z)) + offset(2)
end function
