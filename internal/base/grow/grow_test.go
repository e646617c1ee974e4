package grow

import "testing"

func TestATableKeepsItsRecords(t *testing.T) {
	var table []uint8
	for i := range 3 * fewRecords {
		table = Append(table, uint8(i))
	}
	table = To(To(table, 5*fewRecords), 1)
	for i, record := range table {
		if (i < 3*fewRecords && record != uint8(i)) || (i >= 3*fewRecords && record != 0) {
			t.Fatalf("record %d is %d", i, record)
		}
	}
	if len(table) != 5*fewRecords || cap(table) > len(table)*3/2 {
		t.Errorf("%d records in room for %d", len(table), cap(table))
	}
}
