using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Sep2Server.Commands;

internal sealed class TariffCommand
{
    private readonly ApiOptions _api = new();
    private readonly Argument<string> _id = new("TARIFF");
    private readonly Argument<string[]> _fields = Verb.Pairs(
        "Fields as the API names them. A value may be JSON.",
        required: false
    );
    private readonly Option<string> _body = CommonOptions.Path(
        "--body",
        "FILE",
        "A JSON file with further fields, such as timeOfUse."
    );
    private readonly Option<string> _component = Verb.Text("--component", "NAME", "The components of this name.");
    private readonly Option<string> _kind = Verb.Text("--kind", "import|export|daily", "Only prices of this kind.");
    private readonly Option<string> _from = Verb.Text("--from", "TIME", "RFC 3339. The default is now.");
    private readonly Option<string> _to = Verb.Text("--to", "TIME", "RFC 3339.");

    public static Command Create()
    {
        var tariffs = new TariffCommand();
        return tariffs._api.Group(
            "tariff",
            "Publish and inspect prices, through a running server's API.",
            [.. tariffs.TariffVerbs(), .. tariffs.PriceVerbs()]
        );
    }

    private string PathOf(ParseResult parsed) => parsed.PathOf("tariffs", _id);

    private (string, object?)[] RangeOf(ParseResult parsed) =>
        [
            ("component", parsed.GetValue(_component)),
            ("kind", parsed.GetValue(_kind)),
            ("from", parsed.GetValue(_from)),
            ("to", parsed.GetValue(_to)),
        ];

    private JsonObject BodyOf(ParseResult parsed)
    {
        var file = parsed.GetValue(_body);
        try
        {
            var given = file is null ? new JsonObject() : JsonNode.Parse(File.ReadAllText(file)) as JsonObject;
            return Verb.Fields(
                parsed.GetValue(_fields),
                given ?? throw new CommandException($"{file} holds no JSON object.")
            );
        }
        catch (JsonException broken)
        {
            throw new CommandException($"{file} is not valid JSON. {broken.Message}", broken);
        }
    }

    private IEnumerable<Command> TariffVerbs()
    {
        var one = new RecordVerbs(_api, "tariffs", _id);
        yield return Verb.Of(
            "add",
            "Create a tariff for a group or a device.",
            "sep2 tariff add spot group=nsw currency=AUD",
            async parsed =>
            {
                var body = BodyOf(parsed);
                body["id"] = parsed.GetRequiredValue(_id);
                _api.PrintObject(parsed, await _api.SendAsync(parsed, HttpMethod.Post, "tariffs", body));
            },
            _id,
            _fields,
            _body
        );
        yield return Verb.Of("list", "List the tariffs.", "sep2 tariff list", async parsed =>
            _api.PrintList(
                parsed,
                await _api.ListAsync(parsed, "tariffs"),
                "There are no tariffs. Create one with 'sep2 tariff add'.",
                "id",
                "group",
                "device",
                "currency",
                "primacy",
                "name"
            )
        );
        yield return one.Show("Show a tariff and its components.", "sep2 tariff show spot");
        yield return one.Set(
            "Change a tariff's name, primacy, retailer or forecast.",
            "sep2 tariff set spot forecast=true",
            _fields,
            BodyOf
        );
        yield return one.Remove("Delete a tariff with its past and future prices.", "sep2 tariff remove spot");
    }

    private IEnumerable<Command> PriceVerbs()
    {
        yield return Verb.Of(
            "revise",
            "Replace prices by a series or a pattern.",
            "sep2 tariff revise spot dailyCharge=1.10 timeZone=Australia/Sydney",
            async parsed =>
                _api.PrintObject(
                    parsed,
                    await _api.SendAsync(parsed, HttpMethod.Put, $"{PathOf(parsed)}/prices", BodyOf(parsed))
                ),
            _id,
            _fields,
            _body
        );
        yield return FileImport.Create(
            _api,
            "import",
            "Replace prices by those in a file, all or none.",
            "sep2 tariff import spot prices.csv --time-zone Australia/Sydney --dry-run",
            parsed => $"{PathOf(parsed)}/prices/import",
            [_id],
            [("component", _component), .. FileImport.TimeOptions()]
        );
        yield return Verb.Of(
            "prices",
            "Show past or coming prices. Without --to, those of the next two days.",
            "sep2 tariff prices spot --kind import",
            ListPricesAsync,
            _id,
            _component,
            _kind,
            _from,
            _to
        );
        var price = new Argument<string>("PRICE") { Description = "Its id in 'sep2 tariff prices'." };
        yield return Verb.Of(
            "deliveries",
            "Show what each device has said about one price.",
            "sep2 tariff deliveries spot e4c1d80k7h2m",
            async parsed =>
                _api.PrintList(
                    parsed,
                    await _api.ListAsync(parsed, $"{parsed.PathOf($"{PathOf(parsed)}/prices", price)}/deliveries"),
                    "No device has this tariff.",
                    "device",
                    "state",
                    "time",
                    "reason"
                ),
            _id,
            price
        );
        yield return Verb.Of(
            "withdraw",
            "Withdraw prices. Without a time, their components go too.",
            "sep2 tariff withdraw spot --from 2030-01-31T12:00:00Z",
            async parsed =>
            {
                var path = $"{PathOf(parsed)}/prices{ApiOptions.Query(RangeOf(parsed))}";
                parsed.Print(_api.Json, await _api.SendAsync(parsed, HttpMethod.Delete, path), "Withdrawn.");
            },
            _id,
            _component,
            _kind,
            _from,
            _to
        );
    }

    private async Task ListPricesAsync(ParseResult parsed)
    {
        // A pattern has no end, so the list needs one.
        var end = parsed.GetValue(_to) ?? Sep2.Fleet.Times.Rfc3339(TimeProvider.System.GetUtcNow().AddDays(2));
        var prices = await _api.ListAsync(parsed, $"{PathOf(parsed)}/prices", [.. RangeOf(parsed)[..^1], ("to", end)]);
        _api.PrintList(
            parsed,
            prices,
            "It has no prices in that time. Publish some with 'sep2 tariff import'.",
            "id",
            "start",
            "end",
            "component",
            "kind",
            "price",
            "delivery.state"
        );
    }
}
