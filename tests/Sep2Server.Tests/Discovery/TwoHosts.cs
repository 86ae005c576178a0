namespace Sep2Server.Tests.Discovery;

/// <summary>What was seen when the server was asked for across a virtual cable, between two network namespaces.</summary>
/// <param name="Responses">Each DNS response on the cable, as tshark decodes it.</param>
internal sealed record TwoHosts(JsonNode Seen, string[] Responses)
{
    private static readonly string[] Isolated = ["--map-root-user", "--net"];
    private static readonly string[] Fields =
    [
        "_ws.col.Destination",
        "dns.ptr.domain_name",
        "dns.srv.target",
        "dns.srv.port",
        "dns.txt",
        "dns.a",
        "dns.aaaa",
        "dns.resp.ttl",
        "_ws.malformed",
    ];

    private static readonly Lazy<Task<TwoHosts>> Once = new(RunAsync);

    /// <summary>All tests share one run, since it starts a server of its own.</summary>
    public static Task<TwoHosts> ResultAsync() => Once.Value;

    private static async Task<TwoHosts> RunAsync()
    {
        Assert.SkipUnless(
            Directory.Exists("/usr/lib/python3/dist-packages/zeroconf") && File.Exists("/usr/sbin/nsd"),
            "Debian's python3-zeroconf or nsd is not installed."
        );
        using (var probe = OutsideTool.Start("unshare", [.. Isolated, "ip", "link", "add", "type", "veth"]))
        {
            await probe.WaitForExitAsync();
            Assert.SkipUnless(probe.ExitCode == 0, "Network namespaces with a veth pair cannot be made here.");
        }

        using var folder = new TempFolder();
        var script = Repository.PathOf("tests/Sep2Server.Tests/Discovery/two_hosts.py");
        var sep2 = Path.Combine(AppContext.BaseDirectory, "sep2");
        var seen = await OutsideTool.RunAsync("unshare", [.. Isolated, "/usr/bin/python3", script, sep2, folder.Path]);
        var decoded = await OutsideTool.RunAsync(
            "tshark",
            [
                "-n",
                "-r",
                Path.Combine(folder.Path, "cable.pcap"),
                "-Y",
                "mdns && dns.flags.response == 1 && !icmp && !icmpv6",
                "-Tfields",
                "-Eseparator=|",
                .. Fields.Select(field => $"-e{field}"),
            ]
        );
        return new(JsonNode.Parse(seen)!, decoded.Split('\n', StringSplitOptions.RemoveEmptyEntries));
    }
}
