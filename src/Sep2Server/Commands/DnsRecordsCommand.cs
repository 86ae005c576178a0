using System.CommandLine;
using Sep2.Fleet;
using Sep2Server.Discovery;
using Sep2Server.Settings;

namespace Sep2Server.Commands;

internal static class DnsRecordsCommand
{
    private const int TtlSeconds = 3600;

    public static Command Create()
    {
        var domain = OptionRules.Text("--domain", "NAME", "The domain in which clients search.", DnsName.Parse);
        var host = OptionRules.Text("--host", "NAME", "The name at which they reach the server.", DnsName.Parse);
        var port = OptionRules.Number(
            "--port",
            "The port of its HTTPS.",
            1,
            ushort.MaxValue,
            new DeviceSettings().Listen.Port
        );
        var httpPort = OptionRules.Number(
            "--http-port",
            "The port of Devices:Redirect:Listen, if it has one.",
            1,
            ushort.MaxValue
        );
        var profile = OptionRules.Text("--profile", "PROFILE", "Its Devices:Profile, if it has one.", text =>
            (Profile)SettingValues.Parse(typeof(Profile), text)
        );
        domain.Required = true;
        host.Required = true;
        var command = new Command(
            "dns-records",
            "Print the records that let 2030.5 clients find a server in a DNS zone."
        )
        {
            domain,
            host,
            port,
            httpPort,
            profile,
        };
        command.SetAction(parsed =>
        {
            var hostName = parsed.GetRequiredValue(host);
            var advertisement = new Advertisement(
                parsed.GetRequiredValue(domain),
                hostName.Labels[0][..Math.Min(hostName.Labels[0].Length, Advertisement.LongestName)],
                hostName,
                (ushort)parsed.GetValue(port),
                parsed.GetValue(httpPort) is > 0 and var plain ? (ushort)plain : null,
                parsed.GetValue(profile) ?? new DeviceSettings().Profile
            );
            foreach (var record in advertisement.Instances.SelectMany(instance => instance.Records))
            {
                parsed.InvocationConfiguration.Output.WriteLine($"{record.Name}. {TtlSeconds} IN {DataOf(record)}");
            }
        });
        return command.WithExamples(
            ("List a server in the zone example.org", "sep2 dns-records --domain example.org --host der.example.org")
        );
    }

    private static string DataOf(DnsRecord record) =>
        record switch
        {
            PtrRecord pointer => $"PTR {pointer.Target}.",
            SrvRecord service => $"SRV 0 0 {service.Port} {service.Host}.",
            _ => $"TXT {string.Join(' ', ((TxtRecord)record).Entries.Select(entry => $"\"{entry}\""))}",
        };
}
