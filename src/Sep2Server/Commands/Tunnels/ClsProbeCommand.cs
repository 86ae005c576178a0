using System.CommandLine;
using Sep2.Field;
using Sep2.Tunnel;

namespace Sep2Server.Commands;

internal static class ClsProbeCommand
{
    public static Command Create()
    {
        var (han, json) = (new HanOptions(), CommonOptions.Json());
        var timeout = FieldCommand.Seconds(
            "--timeout",
            "How long to give each variant.",
            TimeSpan.FromSeconds(30),
            TimeSpan.FromHours(1)
        );
        var command = new Command(
            "probe",
            "Try each HKS3 variant against one gateway. Each success opens a real tunnel and closes it."
        );
        han.AddTo(command);
        command.Add(timeout);
        command.Add(json);
        command.SetAction(
            async (parsed, stop) =>
            {
                var (gateway, tls) = (
                    parsed.GetValue(han.Gateway) ?? throw OptionRules.Missing(han.Gateway),
                    han.Tls(parsed)
                );
                List<Row> rows = [];
                foreach (var variant in ClsProbe.Variants(parsed.GetValue(han.Destination), han.Profile(parsed)))
                {
                    var result = await ClsProbe.TryAsync(
                        new(gateway, variant, tls) { Timeout = TimeSpan.FromSeconds(parsed.GetValue(timeout)) },
                        stop
                    );
                    rows.Add(
                        new(
                            Settings(result.Client),
                            result.Failure is null,
                            result.Failure is null ? null : $"{result.Step}".ToLowerInvariant(),
                            result.Failure?.Detail
                        )
                    );
                    if (result is { Step: HanStep.Connect })
                    {
                        break;
                    }
                }

                if (rows.Count == 0)
                {
                    throw new CommandException("Give --destination to try SOCKS, --sni to try SNI, or both.");
                }

                var width = rows.Max(row => row.Settings.Length);
                parsed.Print(
                    json,
                    new { variants = rows },
                    rows.Select(row =>
                        row.Works
                            ? $"works  {row.Settings}"
                            : $"fails  {row.Settings.PadRight(width)}  at {row.Step}: {row.Cause}"
                    )
                );
                if (!rows.Exists(row => row.Works))
                {
                    throw new CommandException(
                        "No variant worked. Start with the cause of the one that got furthest: connect, method, tls, options, request."
                    );
                }
            }
        );
        return command.WithExamples(
            (
                "Find the settings for a gateway",
                $"sep2 cls probe --gateway 127.0.0.1:1080 --destination 127.0.0.1:8445 --sni vpp {ClsCommand.Identity}"
            )
        );
    }

    private static string Settings(HanClient client) =>
        (
            client.Variant is HanVariant.Socks socks
                ? $"--method 0x{socks.Methods[0]:X2}{(socks.Framed ? "" : " --bare")}{(socks.Options.IsEmpty ? "" : $" --options {Convert.ToHexString(socks.Options.Span)}")}"
                : $"--sni {((HanVariant.Sni)client.Variant).Profile}"
        ) + (client.Tls.OmitRenegotiationInfo ? " --omit-renegotiation-info" : "");

    private sealed record Row(string Settings, bool Works, string? Step, string? Cause);
}
