using System.CommandLine;
using System.Text.Json.Nodes;

namespace Sep2Server.Commands;

internal static class AlarmCommand
{
    public static Command Create()
    {
        var api = new ApiOptions();
        return api.Group(
            "alarm",
            "List and acknowledge alarms, through a running server's API.",
            List(api),
            Show(api),
            Acknowledge(api)
        );
    }

    private static Option<string>[] Selection() =>
        [
            Verb.Text("--name", "NAME", "Only alarms of this name, such as offline or notComplying."),
            Verb.Text("--device", "ID", "Only the alarms of this device."),
            Verb.Text("--group", "ID", "Only the alarms of this group and the groups below it."),
        ];

    private static string FieldOf(Option option) => option.Name.TrimStart('-');

    private static Command List(ApiOptions api)
    {
        Option<string>[] filters =
        [
            .. Selection(),
            Verb.Text("--state", "STATE", "open, ended or all. The default is open, and with --from or --to all."),
            Verb.Text("--from", "TIME", "RFC 3339. Only alarms that had not ended by then."),
            Verb.Text("--to", "TIME", "RFC 3339. Only alarms that began before then."),
        ];
        return Verb.Of(
            "list",
            "List alarms, newest first.",
            "sep2 alarm list --group feeder-7",
            async parsed =>
            {
                var list = await api.ListAsync(
                    parsed,
                    "alarms",
                    [.. filters.Select(filter => (FieldOf(filter), (object?)parsed.GetValue(filter)))]
                );
                if (!parsed.GetValue(api.Json))
                {
                    foreach (var alarm in list["items"]!.AsArray().Cast<JsonNode>())
                    {
                        alarm["where"] = (
                            alarm["device"] ?? alarm["gateway"] ?? alarm["station"] ?? alarm["node"]
                        )?.DeepClone();
                        alarm["acknowledged"] = alarm["acknowledged"]?["by"]?.DeepClone();
                    }
                }

                api.PrintList(
                    parsed,
                    list,
                    "No alarm matches.",
                    "id",
                    "where",
                    "name",
                    "since",
                    "ended",
                    "acknowledged",
                    "cause"
                );
            },
            filters
        );
    }

    private static Command Show(ApiOptions api)
    {
        var id = new Argument<string>("ID");
        return Verb.Of(
            "show",
            "Show an alarm.",
            "sep2 alarm show 08e3a0f1c2d4e500-7k2m9qxw4b1c",
            async parsed =>
                api.PrintObject(parsed, await api.SendAsync(parsed, HttpMethod.Get, parsed.PathOf("alarms", id))),
            id
        );
    }

    private static Command Acknowledge(ApiOptions api)
    {
        var id = new Argument<string>("ID")
        {
            Arity = ArgumentArity.ZeroOrOne,
            Description = "One alarm. Without it, all open alarms that the options select.",
        };
        var note = Verb.Text("--note", "TEXT", "What has been done about it.");
        var selection = Selection();
        return Verb.Of(
            "acknowledge",
            "Acknowledge alarms. An alarm stays open until its cause has gone.",
            "sep2 alarm acknowledge --name offline --group feeder-7 --note Maintenance",
            async parsed =>
            {
                var body = new JsonObject { ["note"] = parsed.GetValue(note) };
                foreach (var option in selection.Where(option => parsed.GetValue(option) is not null))
                {
                    body[FieldOf(option)] = parsed.GetValue(option);
                }

                var isOne = parsed.GetValue(id) is not null;
                if (isOne == selection.Any(option => parsed.GetValue(option) is not null))
                {
                    throw new CommandException(
                        "Give either an alarm's ID, or at least one of --name, --device and --group."
                    );
                }

                var path = isOne ? parsed.PathOf("alarms", id) : "alarms";
                var answer = await api.SendAsync(parsed, HttpMethod.Post, $"{path}/acknowledge", body);
                parsed.Print(api.Json, answer, isOne ? "Acknowledged." : $"Acknowledged: {answer["acknowledged"]}.");
            },
            [id, note, .. selection]
        );
    }
}
