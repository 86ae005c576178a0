using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Time.Testing;
using Sep2.Field;
using Sep2.Pki;
using Sep2.Schema;
using Sep2.Tunnel;

namespace Sep2Server.Tests.Field;

/// <summary>The client against what other servers have sent. The expected values were read from the files.</summary>
public sealed class ForeignServerTests
{
    [Theory]
    [InlineData("utility-via-ode/getDerp_TESTPROG3_dderc", "energize=true, impLimW=1500, expLimW=1500")]
    [InlineData("utility-via-ode/getDerp_dderc_sapn", "expLimW=1500")]
    [InlineData("utility-via-ode/getDerp_TESTPROG3_derc", "impLimW=3512, expLimW=2512, genLimW=30000, loadLimW=30000")]
    [InlineData("utility-via-ode/getDerp_derc_sapn", "expLimW=10000")]
    [InlineData(
        "envoy-fixtures/notification_doe",
        "impLimW=1000, expLimW=2000, genLimW=3000, loadLimW=4000, storageTargetW=5000"
    )]
    [InlineData("py20305-capture/0007_downstream_GET_edev_1_fsa_1_derp_1_dderc_200", "no modes")]
    [InlineData(
        "py20305-capture/0008_downstream_GET_edev_1_fsa_1_derp_1_derc_200",
        "fixedPFInjectW=0.950 over-excited"
    )]
    public void A_control_means_what_its_sender_meant(string name, string modes)
    {
        var read = SepXml.Read(File.ReadAllBytes(PathOf(name))).Value;
        var wire = (read as DefaultDERControl)?.DERControlBase
            ?? ((DERControlList)((read as Notification)?.Resource ?? read)).DERControl[0].DERControlBase;
        Assert.Equal(modes, $"{ModeReader.Read(wire)}");
    }

    [Fact]
    public async Task A_utilitys_limits_reach_the_device_at_the_utilitys_time()
    {
        const string Own = "/api/v2/edev/_EQLDEV3";
        List<string> posted = [];
        await using var server = await ServeAsync(
            "utility-via-ode",
            posted,
            new()
            {
                ["/dcap"] = "getDcap",
                ["/api/v2/tm"] = "getTm",
                ["/api/v2/edev"] = "getEdev",
                [$"{Own}/rg"] = "getEdev__EQLDEV3_rg",
                [$"{Own}/der"] = "getEdev__EQLDEV3_der",
                [$"{Own}/fsa"] = "getEdev__EQLDEV3_fsa",
                [$"{Own}/fsa/1/derp"] = "getEdev__EQLDEV3_fsa_1_derp",
                [$"{Own}/fsa/2/derp"] = "getEdev__EQLDEV3_fsa_2_derp",
                ["/api/v2/derp/P-_EQLDEV3/derc"] = "getDerp_P-EQLDEV3_derc",
                ["/api/v2/derp/TESTPRG3/derc"] = "getDerp_TESTPROG3_derc",
                ["/api/v2/derp/TESTPRG3/dderc"] = "getDerp_TESTPROG3_dderc",
                ["/api/v2/mup"] = "getMup",
            }
        );
        var clock = new FakeTimeProvider();
        var inverter = new Plant(PlantKind.Pv, 10_000, new(1), new(40, 0), clock.GetUtcNow());
        var address = new ServerAddress(new($"http://{server.Address}/dcap"))
        {
            Lfdi = Lfdi.Parse("4075DE6031E562ACF4D9EAA765A5B2ED00057269"),
        };
        await using var translator = new Translator(
            new(address, _ => Task.FromResult(new DeviceConnection(new PlantDevice(inverter, clock))))
            {
                Pin = Pin.FromValue(123455),
            },
            clock,
            new LogRecorder()
        );

        // The server's time is 1682475024, and its first event starts at 1682475300.
        await translator.StepAsync();
        Assert.Equal((true, 15), (inverter.Controls.Connect, inverter.Controls.MaxLimWPct));
        clock.Advance(TimeSpan.FromSeconds(280));
        await translator.StepAsync();
        Assert.Equal(25.12, inverter.Controls.MaxLimWPct!.Value, 6);

        Assert.All(posted, document => WireRules.Check(System.Text.Encoding.UTF8.GetBytes(document)));
        var responses = posted
            .Select(XElement.Parse)
            .Where(document => document.Name.LocalName == "DERControlResponse");
        Assert.Equal(
            ["1", "2"],
            responses
                .Where(response => response.Text("subject") == "DC1B27AC943B44AC87DAF7E162B6F6D4")
                .Select(response => response.Text("status"))
        );
        Assert.Contains(posted, document =>
            document.Contains("https://csipaus.org/ns", StringComparison.Ordinal)
            && document.Contains("doeModesSupported>0F<", StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task A_walk_prints_a_2023_servers_tree()
    {
        var files = Directory
            .GetFiles(Path.GetDirectoryName(PathOf("py20305-capture/any"))!)
            .Select(path => Path.GetFileNameWithoutExtension(path))
            .ToDictionary(name => name["0001_downstream_GET".Length..^"_200".Length].Replace('_', '/'));
        await using var server = await ServeAsync("py20305-capture", [], files);
        using var walker = new Walker(
            new(new($"http://{server.Address}/dcap")),
            new FakeTimeProvider(DateTimeOffset.FromUnixTimeSeconds(1773768813))
        );

        var walk = await walker.WalkAsync(null, default);

        Assert.All(walk.Findings, finding => Assert.True(finding.Ok, finding.Text));
        Assert.Equal(
            "completed, 2026-03-17T16:23:05Z for 60 s: fixedPFInjectW=0.950 over-excited",
            walk.Resources.First(resource => resource.Type == "DERControl").Summary
        );
    }

    private static string PathOf(string name) => Repository.ReferenceData($"sep2/server-sent/{name}.xml");

    private static Task<HttpPort> ServeAsync(string folder, List<string> posted, Dictionary<string, string> files)
    {
        var bodies = files.ToDictionary(file => file.Key, file => File.ReadAllBytes(PathOf($"{folder}/{file.Value}")));
        return HttpPort.StartAsync(HostPort.Parse("127.0.0.1:0"), routes => routes.Map("/{**path}", async http =>
                {
                    if (!HttpMethods.IsGet(http.Request.Method))
                    {
                        posted.Add(await new StreamReader(http.Request.Body).ReadToEndAsync());
                        (http.Response.StatusCode, http.Response.Headers.Location) = (201, "/made");
                        return;
                    }

                    var body = bodies.GetValueOrDefault(http.Request.Path.Value!);
                    http.Response.StatusCode = body is null ? 404 : 200;
                    await http.Response.Body.WriteAsync(body);
                }), maxBodyBytes: 1 << 20);
    }
}
