package main

func Example() {
	main()
	// Output:
	// t =  1 s  position 0.42 m  force 1.00 N
	// t =  3 s  position 2.11 m  force -1.00 N
	// t =  5 s  position 2.00 m  force 0.03 N
	// t =  7 s  position 1.58 m  force -0.07 N
	// t =  9 s  position 1.00 m  force 0.01 N
}
