using System.CommandLine;
using System.Net;
using System.Net.Sockets;
using Sep2Server.Discovery;

namespace Sep2Server.Commands;

internal static class DiscoverCommand
{
    private const int DnsPort = 53;

    public static Command Create()
    {
        var networkInterface = new Option<string>("--interface")
        {
            HelpName = "NAME",
            Description = "The network interface on which to ask by multicast.",
        };
        var dnsServer = new Option<string>("--dns-server")
        {
            HelpName = "ADDRESS",
            Description = "An ordinary DNS server to ask instead, with its port if that is not 53.",
        };
        var domain = OptionRules.Text(
            "--domain",
            "NAME",
            "The DNS server's domain to search in. By multicast it is site or local, and both if left out.",
            DnsName.Parse
        );
        var subtype = new Option<string>("--subtype")
        {
            HelpName = "NAME",
            Description = "Only servers with a function set, such as derp, or with a device, as edev-SFDI.",
        };
        var seconds = OptionRules.Number("--seconds", "How long to wait for answers.", 1, 60, 2);
        var json = CommonOptions.Json();
        var command = new Command("discover", "Find 2030.5 servers by DNS-SD.")
        {
            networkInterface,
            dnsServer,
            domain,
            subtype,
            seconds,
            json,
        };
        command.SetAction(
            async (parsed, cancel) =>
            {
                var search = new Search(TimeSpan.FromSeconds(parsed.GetValue(seconds)), TimeProvider.System);
                var wanted = parsed.GetValue(subtype);
                if (wanted is not null && !DnsName.IsPlainLabel(wanted))
                {
                    throw new CommandException("--subtype is one word, such as derp or edev-167261211391.");
                }

                var browsers = (parsed.GetValue(networkInterface), parsed.GetValue(dnsServer)) switch
                {
                    ({ } name, null) => await ByMulticastAsync(search, name, parsed.GetValue(domain), wanted, cancel),
                    (null, { } server) =>
                    [
                        await AtServerAsync(search, server, parsed.Required(domain), wanted, cancel),
                    ],
                    _ => throw new CommandException("Give either --interface, or --dns-server with --domain."),
                };
                Show(parsed, json, browsers);
            }
        );
        return command.WithExamples(
            (
                "Ask the site's network for servers of DER programs",
                "sep2 client discover --interface eth0 --subtype derp"
            ),
            ("Ask a DNS server", "sep2 client discover --dns-server 192.0.2.53 --domain example.org")
        );
    }

    private static void Show(ParseResult parsed, Option<bool> json, Browser[] browsers)
    {
        // A server that answers over both IPv4 and IPv6 is still one server.
        var found = browsers
            .SelectMany(browser => browser.Found)
            .OrderBy(server => server.Url is null)
            .DistinctBy(server => server.Instance)
            .ToList();
        if (found.Count > 0)
        {
            var rows = found.Select(server =>
                (string[])
                    [
                        server.Instance,
                        server.Url ?? "(its records are incomplete)",
                        server.Level ?? "",
                        server.Path ?? "",
                    ]
            );
            parsed.Print(
                json,
                found,
                CommandResults.Columns([
                    ["INSTANCE", "DEVICE CAPABILITY", "LEVEL", "PATH"],
                    .. rows,
                ])
            );
        }

        if (browsers.Any(browser => browser.IsIncomplete))
        {
            throw new CommandException(
                "The answers were too long to be taken whole, so servers may be missing. Narrow the search with --subtype."
            );
        }

        if (found.Count == 0)
        {
            throw new CommandException("No 2030.5 server was found.");
        }
    }

    private static async Task<Browser[]> ByMulticastAsync(
        Search search,
        string name,
        DnsName? only,
        string? subtype,
        CancellationToken cancel
    )
    {
        var domains = MulticastDomain.All.Where(domain => only is null || domain.Name.Equals(only)).ToList();
        if (domains.Count == 0)
        {
            throw new CommandException(
                $"By multicast, --domain is site or local. For {only}, give --dns-server in place of --interface."
            );
        }

        var link = NetworkLink.Require(name, "--interface");
        try
        {
            return await Task.WhenAll(
                from domain in domains
                from family in link.Families
                select search.ByMulticastAsync(link, domain, family, subtype, cancel)
            );
        }
        catch (SocketException failure)
        {
            throw new CommandException($"Cannot ask on {name}: {failure.Message}.", failure);
        }
    }

    private static async Task<Browser> AtServerAsync(
        Search search,
        string address,
        DnsName domain,
        string? subtype,
        CancellationToken cancel
    )
    {
        if (!IPEndPoint.TryParse(address, out var server))
        {
            throw new CommandException("--dns-server is an IP address, such as 192.0.2.53 or 192.0.2.53:5300.");
        }

        server.Port = server.Port == 0 ? DnsPort : server.Port;
        try
        {
            return await search.AtServerAsync(server, domain, subtype, cancel);
        }
        catch (Exception failure) when (failure is SocketException or InvalidDataException)
        {
            throw new CommandException($"Cannot ask the DNS server {server}: {failure.Message}.", failure);
        }
    }
}
