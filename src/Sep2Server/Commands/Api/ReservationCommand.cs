using System.CommandLine;
using System.Text.Json.Nodes;

namespace Sep2Server.Commands;

internal static class ReservationCommand
{
    private const string Reservations = "reservations";

    public static Command Create()
    {
        var api = new ApiOptions();
        return api.Group(
            "reservation",
            "Decide and follow the energy that devices reserve, through a running server's API.",
            [List(api), .. Decisions(api), .. Policies(api)]
        );
    }

    private static Command List(ApiOptions api)
    {
        var group = Verb.Text("--group", "ID", "Only those that count against this group's capacity.");
        var device = Verb.Text("--device", "ID", "Only those of this device.");
        var status = Verb.Text("--status", "STATUS", "pending, granted, denied, withdrawn, ended or expired.");
        return Verb.Of(
            "list",
            "List reservations, with what each is granted. Charging is negative.",
            "sep2 reservation list --status pending",
            async parsed =>
                api.PrintList(
                    parsed,
                    await api.ListAsync(
                        parsed,
                        Reservations,
                        ("group", parsed.GetValue(group)),
                        ("device", parsed.GetValue(device)),
                        ("status", parsed.GetValue(status))
                    ),
                    "No reservation matches. Let devices ask for them with 'sep2 reservation allow'.",
                    "id",
                    "device",
                    "status",
                    "grant.start",
                    "grant.end",
                    "grant.energyWh",
                    "grant.powerW",
                    "grant.reason"
                ),
            group,
            device,
            status
        );
    }

    private static IEnumerable<Command> Decisions(ApiOptions api)
    {
        var id = new Argument<string>("ID");
        var terms = Verb.Pairs(
            "The most to grant: start, durationSeconds, powerW, energyWh. Charging is negative.",
            required: false
        );
        var reason = Verb.Text("--reason", "TEXT", "Why, for the audit trail.");
        yield return Verb.Of(
            "show",
            "Show a reservation with all its answers.",
            "sep2 reservation show 7k2m9qxd04ba",
            async parsed =>
                api.PrintObject(parsed, await api.SendAsync(parsed, HttpMethod.Get, parsed.PathOf(Reservations, id))),
            id
        );
        yield return Verb.Of(
            "grant",
            "Grant a reservation, as far as the limits in force and the capacities allow.",
            "sep2 reservation grant 7k2m9qxd04ba powerW=-7000",
            async parsed =>
                api.PrintObject(
                    parsed,
                    await api.SendAsync(
                        parsed,
                        HttpMethod.Post,
                        $"{parsed.PathOf(Reservations, id)}/grant",
                        Verb.Fields(parsed.GetValue(terms))
                    )
                ),
            id,
            terms
        );
        yield return Verb.Of(
            "deny",
            "Deny a reservation, and cancel its grant.",
            "sep2 reservation deny 7k2m9qxd04ba",
            async parsed =>
                api.PrintObject(
                    parsed,
                    await api.SendAsync(
                        parsed,
                        HttpMethod.Post,
                        $"{parsed.PathOf(Reservations, id)}/deny",
                        new JsonObject { ["reason"] = parsed.GetValue(reason) }
                    )
                ),
            id,
            reason
        );
    }

    private static IEnumerable<Command> Policies(ApiOptions api)
    {
        var group = new Argument<string>("GROUP");
        var fields = Verb.Pairs("importCapacityW, exportCapacityW, and decidedBy as server or derms.", required: false);
        string PathOf(ParseResult parsed) => $"{parsed.PathOf("groups", group)}/reservation-policy";
        yield return Verb.Of(
            "policies",
            "List the groups that take reservations.",
            "sep2 reservation policies",
            async parsed =>
                api.PrintList(
                    parsed,
                    await api.ListAsync(parsed, "reservation-policies"),
                    "No group takes reservations. Let one with 'sep2 reservation allow'.",
                    "group",
                    "decidedBy",
                    "importCapacityW",
                    "peakImportW",
                    "exportCapacityW",
                    "peakExportW"
                )
        );
        yield return Verb.Of(
            "allow",
            "Let a group's members reserve energy. It replaces the group's whole policy.",
            "sep2 reservation allow depot importCapacityW=150000",
            async parsed =>
                api.PrintObject(
                    parsed,
                    await api.SendAsync(parsed, HttpMethod.Put, PathOf(parsed), Verb.Fields(parsed.GetValue(fields)))
                ),
            group,
            fields
        );
        yield return Verb.Of(
            "disallow",
            "Take no further reservations in a group. Its grants stand.",
            "sep2 reservation disallow depot",
            parsed => api.SendAsync(parsed, HttpMethod.Delete, PathOf(parsed)),
            group
        );
    }
}
