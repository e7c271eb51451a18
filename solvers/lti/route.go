package lti

// Route is a way to compute the transformation to Brunovsky form. The empty
// Route is Staircase.
type Route string

const (
	// Staircase builds the chains of T level by level from the staircase form.
	Staircase Route = "staircase"
	// Canonical is the textbook route, through the controllable canonical form (6).
	Canonical Route = "canonical"
	// Deadbeat is the route of section III: a deadbeat gain F, then a Jordan basis T, then G.
	Deadbeat Route = "deadbeat"
	// DenseB is the variant of section IV-C, which uses only T and F and keeps B dense.
	DenseB Route = "dense-b"
)

// Routes lists every route, the default first.
func Routes() []Route { return []Route{Staircase, Canonical, Deadbeat, DenseB} }
