package output_test

import (
	"fmt"
	"log"

	"github.com/ecgpipe/ecgpipe/output"
)

func Example() {
	folder, err := output.Open("../cmd/ecgpipe/testdata/v1/all")
	if err != nil {
		log.Fatal(err)
	}
	for record, err := range folder.Records() {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(record.Record, record.Status, *record.Rate)
	}
	for tensors, err := range folder.Tensors("whole", "r001") {
		if err != nil {
			log.Fatal(err)
		}
		last := tensors[len(tensors)-1]
		fmt.Println(last.Record, folder.Layouts["whole"].Shape, last.Method, *last.SNR)
	}
	// Output:
	// r000 ok 250
	// r001 ok 250
	// r001 [3 6 4] leadwiener 10
}

func ExampleFolder_Table() {
	folder, err := output.Open("../cmd/ecgpipe/testdata/v3/tables")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(folder.Tables())
	for beats, err := range folder.Table("beats", "r001") {
		if err != nil {
			log.Fatal(err)
		}
		for _, beat := range beats {
			class, found := beat["class"].(string) // a null is absent
			fmt.Printf("%d %s %q %t\n", beat["sample"], beat["match"], class, found)
		}
	}
	// Output:
	// [beats episodes]
	// 86 found "N" true
	// 434 missed "" false
	// 550 missed "" false
	// 766 found "N" true
	// 985 found "N" true
}
