using System.CommandLine;
using System.Text.Json.Nodes;

namespace Sep2Server.Commands;

internal static class ControlCommand
{
    public static Command Create()
    {
        var (api, id, modes, dryRun) = (
            new ApiOptions(),
            new Argument<string>("ID"),
            Verb.Pairs("Modes, such as maxLimWPct=60."),
            Verb.DryRun()
        );
        var (group, device, status) = (
            Verb.Text("--group", "ID", "A group."),
            Verb.Text("--device", "ID", "A device."),
            Verb.Text("--status", "STATUS", "scheduled, active, ended or cancelled.")
        );
        var (start, own, reason) = (
            Verb.Text("--start", "TIME", "RFC 3339. The default is now."),
            Verb.Text("--id", "ID", "An id of your own, which makes a retry safe."),
            Verb.Text("--description", "TEXT", "Why.")
        );
        var seconds = new Option<long>("--seconds")
        {
            HelpName = "N",
            Description = "How long it lasts.",
            Required = true,
        };
        var fleet = new Option<bool>("--fleet") { Description = "Every device, in place of a group or a device." };
        var binding = new Option<bool>("--binding")
        {
            Description = "Nothing overrides it. It takes only limits and off-switches.",
        };
        var keepMinimum = new Option<bool>("--keep-minimum")
        {
            Description = "A device with a higher lawful minimum gets that.",
        };
        return api.Group(
            "control",
            "Send and follow controls and schedules, through a running server's API.",
            Verb.Of(
                "send",
                "Send a control.",
                "sep2 control send --group feeder-7 --seconds 900 maxLimWPct=60 --dry-run",
                async parsed =>
                    api.PrintObject(
                        parsed,
                        await api.SendAsync(
                            parsed,
                            HttpMethod.Post,
                            $"controls?dryRun={parsed.GetValue(dryRun)}",
                            new JsonObject
                            {
                                ["id"] = parsed.GetValue(own),
                                ["group"] = parsed.GetValue(group),
                                ["device"] = parsed.GetValue(device),
                                ["fleet"] = parsed.Flag(fleet),
                                ["binding"] = parsed.Flag(binding),
                                ["keepMinimum"] = parsed.Flag(keepMinimum),
                                ["start"] = parsed.GetValue(start),
                                ["durationSeconds"] = parsed.GetValue(seconds),
                                ["description"] = parsed.GetValue(reason),
                                ["modes"] = Verb.Fields(parsed.GetValue(modes)),
                            }
                        )
                    ),
                modes,
                group,
                device,
                fleet,
                binding,
                keepMinimum,
                start,
                seconds,
                own,
                reason,
                dryRun
            ),
            Verb.Of(
                "list",
                "List controls.",
                "sep2 control list --status active",
                async parsed =>
                    api.PrintList(
                        parsed,
                        await api.ListAsync(
                            parsed,
                            "controls",
                            ("group", parsed.GetValue(group)),
                            ("device", parsed.GetValue(device)),
                            ("status", parsed.GetValue(status))
                        ),
                        "No control matches. Send one with 'sep2 control send'.",
                        "id",
                        "group",
                        "device",
                        "start",
                        "end",
                        "status",
                        "binding",
                        "modes"
                    ),
                group,
                device,
                status
            ),
            Verb.Of(
                "show",
                "Show a control.",
                "sep2 control show storm-1",
                async parsed =>
                    api.PrintObject(parsed, await api.SendAsync(parsed, HttpMethod.Get, parsed.PathOf("controls", id))),
                id
            ),
            Verb.Of(
                "deliveries",
                "Show what each device did with a control.",
                "sep2 control deliveries storm-1",
                async parsed =>
                    api.PrintList(
                        parsed,
                        await api.ListAsync(parsed, $"{parsed.PathOf("controls", id)}/deliveries"),
                        "It reaches no device.",
                        "device",
                        "state",
                        "time",
                        "reason"
                    ),
                id
            ),
            ComplianceCommands.OfControl(api, id),
            Verb.Of(
                "cancel",
                "Cancel a control.",
                "sep2 control cancel storm-1",
                async parsed =>
                    api.PrintObject(
                        parsed,
                        await api.SendAsync(parsed, HttpMethod.Post, $"{parsed.PathOf("controls", id)}/cancel")
                    ),
                id
            ),
            CancelRange(api, group, device, fleet),
            FileImport.Create(
                api,
                "Give a group the schedule in a file.",
                "sep2 control import plan.xlsx --group feeder-7 --time-zone Europe/Berlin",
                "schedules/import",
                [("group", group), ("id", own), .. FileImport.TimeOptions()]
            )
        );
    }

    private static Command CancelRange(ApiOptions api, Option<string> group, Option<string> device, Option<bool> fleet)
    {
        var from = Verb.Text("--from", "TIME", "Only those that start at this time or later.");
        var to = Verb.Text("--to", "TIME", "Only those that start before this time.");
        var binding = new Option<bool>("--binding") { Description = "Cancel binding controls too." };
        JsonObject BodyOf(ParseResult parsed) =>
            new()
            {
                ["group"] = parsed.GetValue(group),
                ["device"] = parsed.GetValue(device),
                ["fleet"] = parsed.Flag(fleet),
                ["from"] = parsed.GetValue(from),
                ["to"] = parsed.GetValue(to),
                ["binding"] = parsed.Flag(binding),
            };
        return Verb.Of(
            "cancel-range",
            "Cancel the controls that start in a range.",
            "sep2 control cancel-range --device pv-9 --from 2030-01-31T12:00:00Z",
            async parsed =>
                api.PrintObject(
                    parsed,
                    await api.SendAsync(parsed, HttpMethod.Post, "controls/cancel", BodyOf(parsed))
                ),
            group,
            device,
            fleet,
            from,
            to,
            binding
        );
    }
}
