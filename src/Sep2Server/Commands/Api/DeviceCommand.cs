using System.CommandLine;
using Sep2.Pki;

namespace Sep2Server.Commands;

internal static class DeviceCommand
{
    public static Command Create()
    {
        var (api, id) = (new ApiOptions(), new Argument<string>("ID"));
        var (search, group, online) = (
            Verb.Text(
                "--search",
                "TEXT",
                "Part of an id, name, LFDI, SFDI, gateway, connection point, aggregator or tag."
            ),
            Verb.Text("--group", "ID", "Only its members."),
            Verb.Text("--online", "true|false", "Only those.")
        );
        var (point, aggregator, tag) = (
            Verb.Text("--connection-point", "ID", "Only those at this NMI or MaLo-ID."),
            Verb.Text("--aggregator", "ID", "Only those that it manages."),
            Verb.Text("--tag", "KEY:VALUE", "Only those that have it.")
        );
        var (fields, changes) = (
            Verb.Pairs("The fields of POST /devices, with dots between the levels.", required: false),
            Verb.Pairs("The fields to change. null removes one.")
        );
        var certificate = CommonOptions.Path(
            "--certificate",
            "FILE",
            "The device's certificate, in place of its LFDI."
        );
        var (quantity, from, to) = (
            Verb.Text("--quantity", "NAME", "The default is w."),
            Verb.Text("--from", "TIME", "The default is an hour ago."),
            Verb.Text("--to", "TIME", "RFC 3339.")
        );
        var settings = new SettingsFileCommands(api, "device", "pv-9");
        return api.Group(
            "device",
            "Register and inspect devices, through a running server's API.",
            Verb.Of(
                "details",
                "Show a device's configuration, parts and modes in force, as it has reported them.",
                "sep2 device details ess-1",
                async parsed =>
                    api.PrintObject(
                        parsed,
                        await api.SendAsync(parsed, HttpMethod.Get, $"{parsed.PathOf("devices", id)}/details")
                    ),
                id
            ),
            Verb.Of(
                "list",
                "List devices.",
                "sep2 device list --group feeder-7 --online false",
                async parsed =>
                    api.PrintList(
                        parsed,
                        await api.ListAsync(
                            parsed,
                            "devices",
                            ("search", parsed.GetValue(search)),
                            ("group", parsed.GetValue(group)),
                            ("online", parsed.GetValue(online)),
                            ("connectionPointId", parsed.GetValue(point)),
                            ("aggregator", parsed.GetValue(aggregator)),
                            ("tag", parsed.GetValue(tag))
                        ),
                        "No device matches. Register one with 'sep2 device add'.",
                        "id",
                        "name",
                        "link.protocol=sep2",
                        "groups",
                        "ratings.maxW",
                        "online",
                        "lastSeen",
                        "connectionPointId"
                    ),
                search,
                group,
                online,
                point,
                aggregator,
                tag
            ),
            Verb.Of(
                "show",
                "Show a device and what it reported.",
                "sep2 device show ess-1",
                async parsed =>
                    api.PrintObject(parsed, await api.SendAsync(parsed, HttpMethod.Get, parsed.PathOf("devices", id))),
                id
            ),
            Verb.Of(
                "add",
                "Register a device.",
                "sep2 device add ess-1 --certificate ess-1.crt pin=111115 groups=feeder-7 ratings.maxW=50000",
                async parsed =>
                {
                    var given = new System.Text.Json.Nodes.JsonObject
                    {
                        ["id"] = parsed.GetValue(id),
                        ["certificate"] = parsed.GetValue(certificate) is { } file
                            ? Certificate.Load(file)[0].ToPem()
                            : null,
                    };
                    api.PrintObject(
                        parsed,
                        await api.SendAsync(
                            parsed,
                            HttpMethod.Post,
                            "devices",
                            Verb.Fields(parsed.GetValue(fields), given)
                        )
                    );
                },
                id,
                fields,
                certificate
            ),
            Verb.Of(
                "update",
                "Change a device.",
                "sep2 device update ess-1 enabled=false",
                async parsed =>
                    api.PrintObject(
                        parsed,
                        await api.SendAsync(
                            parsed,
                            HttpMethod.Patch,
                            parsed.PathOf("devices", id),
                            Verb.Fields(parsed.GetValue(changes))
                        )
                    ),
                id,
                changes
            ),
            SiteCommand.ChangeDevices(api),
            settings.Import(),
            settings.Export(),
            Verb.Of(
                "remove",
                "Delete a device. Its history stays.",
                "sep2 device remove ess-1",
                async parsed =>
                    parsed.Print(
                        api.Json,
                        await api.SendAsync(parsed, HttpMethod.Delete, parsed.PathOf("devices", id)),
                        "Deleted."
                    ),
                id
            ),
            Verb.Of(
                "check",
                "Show how far a device has come into service.",
                "sep2 device check ess-1",
                async parsed =>
                    api.PrintList(
                        parsed,
                        await api.SendAsync(parsed, HttpMethod.Get, $"{parsed.PathOf("devices", id)}/checklist"),
                        "",
                        "name",
                        "done",
                        "cause",
                        "remedy"
                    ),
                id
            ),
            Verb.Of(
                "readings",
                "List a device's readings.",
                "sep2 device readings ess-1 --quantity soc",
                async parsed =>
                    api.PrintList(
                        parsed,
                        await api.ListAsync(
                            parsed,
                            $"{parsed.PathOf("devices", id)}/readings",
                            ("quantity", parsed.GetValue(quantity)),
                            ("to", parsed.GetValue(to)),
                            (
                                "from",
                                parsed.GetValue(from)
                                    ?? (parsed.GetValue(to) is null ? $"{DateTime.UtcNow.AddHours(-1):s}Z" : null)
                            )
                        ),
                        "There are none in that time.",
                        "time",
                        "value",
                        "quality"
                    ),
                id,
                quantity,
                from,
                to
            ),
            FileImport.Create(
                api,
                "Register the devices of a file, all or none.",
                "sep2 device import fleet.xlsx --dry-run",
                "devices/import"
            ),
            FileImport.Create(
                api,
                "import-changes",
                "Update the devices of a file and register the new ones, all or none. An empty cell changes nothing.",
                "sep2 device import-changes feeders.csv --dry-run",
                _ => "devices/import?update=true",
                []
            )
        );
    }
}
