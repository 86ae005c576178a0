using System.Text;
using Sep2.ClsEedi;

namespace Sep2Server.Tests.ClsEedi;

/// <summary>The specification is under the GPL, so it is not in the repository. <c>SEP2_TEST_CLSEEDI</c> names its folder <c>schemas</c>.</summary>
public sealed class PublishedSchemaTests
{
    private const string Validator = """
        import json, pathlib, sys, jsonschema
        folder = pathlib.Path(sys.argv[1])
        def load(uri: str) -> object:
            name = uri.rsplit("/", 1)[-1].removeprefix("file:")
            return json.loads(next(folder.rglob(name)).read_text())
        schema = load("message.schema.json")
        resolver = jsonschema.RefResolver("", schema, handlers={"file": load, "https": load})
        for message in sys.argv[2:]:
            print(jsonschema.Draft7Validator(schema, resolver=resolver).is_valid(json.loads(message)))
        """;

    private static string Schemas
    {
        get
        {
            var folder = Environment.GetEnvironmentVariable("SEP2_TEST_CLSEEDI");
            Assert.SkipWhen(folder is null, "SEP2_TEST_CLSEEDI does not name the schemas of CLS.EEDI.");
            return folder!;
        }
    }

    [Fact]
    public async Task Every_kind_of_message_that_we_write_is_valid()
    {
        var limits = new Dictionary<Flow, Limit>
        {
            [Flow.Consumption] = new(4200, true, 600),
            [Flow.Production] = new(1, false),
        };
        var failsafes = new Dictionary<Flow, long> { [Flow.Consumption] = 4200, [Flow.Production] = 0 };
        var values = Enum.GetValues<DataPoint>().ToDictionary(point => point, _ => -1.5);
        ClsMessage[] messages =
        [
            new ReadMessage(),
            new AckMessage(AckError.Protocol) { Relation = "r" },
            new ControlMessage
            {
                Limits = limits,
                Failsafes = failsafes,
                Trust = [new(new('a', 40)), new(null, "3082")],
                Relation = "r",
            },
            new StateMessage(DateTimeOffset.UnixEpoch)
            {
                Limits = limits,
                Meters = [new("m", MeterSource.Gcp, values)],
                UseCases = ["lpc"],
            },
            // This one must fail, or the validator has not followed the references.
            new ControlMessage { Limits = new Dictionary<Flow, Limit> { [Flow.Production] = new(-1, true) } },
        ];

        var written = messages.Select(message => Encoding.UTF8.GetString(MessageWriter.Write(message, "test")));
        var verdicts = await OutsideTool.RunAsync("/usr/bin/python3", ["-c", Validator, Schemas, .. written]);

        Assert.Equal("True\nTrue\nTrue\nTrue\nFalse\n", verdicts);
    }

    [Fact]
    public void Every_published_example_is_read_without_losing_a_measurement()
    {
        var files = Directory.GetFiles(Path.Combine(Schemas, "clseedi", "examples"));
        Assert.NotEmpty(files);
        foreach (var text in files.Select(File.ReadAllText))
        {
            var message = MessageReader.Read(Encoding.UTF8.GetBytes(text));
            var (given, again) = (JsonNode.Parse(text)!, JsonNode.Parse(MessageWriter.Write(message, "test"))!);

            Assert.Equal((string?)given["type"], (string?)again["type"]);
            Assert.Equal(
                text.Split("\"number\"").Length - 1,
                (message as StateMessage)?.Meters.Sum(meter => meter.Values.Count) ?? 0
            );
            foreach (
                var member in new[]
                {
                    "limits",
                    "failsafes",
                    "trust",
                    "errorNumber",
                    "timestamp",
                    "supportedEebusUseCases",
                }
            )
            {
                Assert.True(JsonNode.DeepEquals(given["data"]![member], again["data"]![member]), member);
            }
        }
    }
}
