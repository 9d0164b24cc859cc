package scenario

func papers() []*Scenario { return nil }
