using System.CommandLine;
using System.Text.Json.Nodes;

namespace Sep2Server.Commands;

internal static class LoadCommand
{
    private const string Programs = "load-programs";

    public static Command Create()
    {
        var api = new ApiOptions();
        var verbs = new EventVerbs(api, "load", "load-controls", "load control");
        return api.Group(
            "load",
            "Send and follow load controls, through a running server's API.",
            [
                Send(verbs),
                verbs.List("program", "actions"),
                verbs.Show(),
                verbs.Deliveries("applied"),
                verbs.Cancel(),
                .. ProgramCommands(api),
            ]
        );
    }

    private static Command Send(EventVerbs verbs)
    {
        var actions = Verb.Pairs("Actions, such as dutyCyclePct=50 or heatingOffsetC=2.");
        var program = Verb.Text("--program", "ID", "The load program, whose members get it.");
        var categories = Verb.Text(
            "--categories",
            "LIST",
            "Such as waterHeater,poolPump. The default is every kind of load."
        );
        var description = Verb.Text("--description", "TEXT", "Why.");
        var mandatory = new Option<bool>("--mandatory") { Description = "Opting out has a penalty." };
        var increase = new Option<bool>("--increase") { Description = "Ask for more load, not less." };
        var overrideSeconds = new Option<int?>("--override-seconds")
        {
            HelpName = "N",
            Description = "How long a customer may override it, and still count as having taken part.",
        };
        var randomStart = new Option<int?>("--randomize-start")
        {
            HelpName = "SECONDS",
            Description = "Each device shifts its start by up to this.",
        };
        var randomDuration = new Option<int?>("--randomize-duration")
        {
            HelpName = "SECONDS",
            Description = "Each device changes its duration by up to this.",
        };
        program.Required = true;
        return verbs.Send(
            "sep2 load send --program summer-peak --seconds 3600 --categories waterHeater dutyCyclePct=50",
            parsed =>
                new()
                {
                    ["program"] = parsed.GetValue(program),
                    ["categories"] = parsed.GetValue(categories) is { } list
                        ? new JsonArray([.. list.Split(',').Select(name => (JsonNode)name)])
                        : null,
                    ["actions"] = Verb.Fields(parsed.GetValue(actions)),
                    ["mandatory"] = parsed.Flag(mandatory),
                    ["increasesLoad"] = parsed.Flag(increase),
                    ["overrideSeconds"] = parsed.GetValue(overrideSeconds),
                    ["randomizeStartSeconds"] = parsed.GetValue(randomStart),
                    ["randomizeDurationSeconds"] = parsed.GetValue(randomDuration),
                    ["description"] = parsed.GetValue(description),
                },
            actions,
            program,
            categories,
            mandatory,
            increase,
            overrideSeconds,
            randomStart,
            randomDuration,
            description
        );
    }

    private static IEnumerable<Command> ProgramCommands(ApiOptions api)
    {
        var id = new Argument<string>("ID");
        var fields = Verb.Pairs("The fields of POST /load-programs. null removes one.");
        yield return Verb.Of("programs", "List load programs.", "sep2 load programs", async parsed =>
            api.PrintList(
                parsed,
                await api.ListAsync(parsed, Programs),
                "There is no load program. Add one with 'sep2 load add-program'.",
                "id",
                "name",
                "group=(fleet)",
                "primacy"
            )
        );
        yield return Verb.Of(
            "add-program",
            "Create a load program.",
            "sep2 load add-program summer-peak group=feeder-7 availabilityThresholdW=500",
            async parsed =>
                api.PrintObject(
                    parsed,
                    await api.SendAsync(
                        parsed,
                        HttpMethod.Post,
                        Programs,
                        Verb.Fields(parsed.GetValue(fields), new() { ["id"] = parsed.GetValue(id) })
                    )
                ),
            id,
            fields
        );
        yield return Verb.Of(
            "set-program",
            "Change a load program.",
            "sep2 load set-program summer-peak primacy=2",
            async parsed =>
                api.PrintObject(
                    parsed,
                    await api.SendAsync(
                        parsed,
                        HttpMethod.Patch,
                        parsed.PathOf(Programs, id),
                        Verb.Fields(parsed.GetValue(fields))
                    )
                ),
            id,
            fields
        );
        yield return Verb.Of(
            "delete-program",
            "Delete a load program.",
            "sep2 load delete-program summer-peak",
            parsed => api.SendAsync(parsed, HttpMethod.Delete, parsed.PathOf(Programs, id)),
            id
        );
        yield return Verb.Of(
            "availability",
            "Show what a program's members could shed.",
            "sep2 load availability summer-peak",
            async parsed =>
                api.PrintList(
                    parsed,
                    await api.ListAsync(parsed, $"{parsed.PathOf(Programs, id)}/availability"),
                    "No member has said what it could shed. Devices say so only if the program has an availability threshold.",
                    "device",
                    "online",
                    "sheddableW",
                    "sheddablePct",
                    "durationSeconds",
                    "time"
                ),
            id
        );
    }
}
