using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Sep2.Pki;

namespace Sep2Server.Tests.Conformance.CsipAus;

/// <summary>The server as it is set up for Australia's test harness.</summary>
public sealed class StrictLab : Lab
{
    public StrictLab()
    {
        Rig.Arguments.AddRange(["--Devices:StrictCsipAus=true", "--Devices:Profile=csip-aus-1.2"]);

        // A test waits for the lines that say when a notification's retry is due.
        Rig.Adjust = services =>
            services.AddLogging(logging => logging.AddFilter("Sep2.Csip.NotificationSender", LogLevel.Debug));
    }
}

/// <summary>The client that runs a procedure, and its version of CSIP-AUS.</summary>
public enum Tester
{
    Device12,
    Device13,
    Aggregator12,
    Aggregator13,
}

/// <summary>The utility's steps of a CSIP-AUS procedure, through the API. Every site is rated at 5 kW.</summary>
public abstract class ProcedureTest(StrictLab lab) : ConformanceTest(lab), IClassFixture<StrictLab>
{
    private protected const string EndDeviceList = "/sep2/edev";

    public static TheoryData<Tester> Anyone => new(Enum.GetValues<Tester>());

    public static TheoryData<Tester> Devices => new(Tester.Device12, Tester.Device13);

    public static TheoryData<Tester> Aggregators => new(Tester.Aggregator12, Tester.Aggregator13);

    /// <summary>A site that the server does not know yet. Its aggregator, if it has one, is registered.</summary>
    private protected async Task<TestedSite> UnregisteredAsync(Tester tester, string name = "a")
    {
        var client = Rig.NewClient();
        var site = new TestedSite(
            tester,
            Id(name),
            client,
            tester is Tester.Device12 or Tester.Device13 ? client.Lfdi : Rig.NewClient().Lfdi
        );
        client.MediaType = site.IsVersion13 ? Sep2Client.CsipAus13Xml : Sep2Client.Xml;
        if (site.HasAggregator)
        {
            await RegisterAsync($"{site.Id}-agg", client.Lfdi, site, """ "role": "aggregator" """);
        }

        return site;
    }

    private protected async Task<TestedSite> RegisteredAsync(Tester tester, string name = "a")
    {
        var site = await UnregisteredAsync(tester, name);
        await RegisterAsync(
            site.Id,
            site.Lfdi,
            site,
            $""" "pin": 123455, "aggregator": {(site.HasAggregator ? $"\"{site.Id}-agg\"" : "null")}"""
        );
        await site.EndDeviceAsync();
        return site;
    }

    /// <summary>A registered site in the group <c>g</c>, whose assignment is <c>fsa1</c>.</summary>
    private protected async Task<TestedSite> AssignedAsync(Tester tester)
    {
        var site = await RegisteredAsync(tester);
        await GroupAsync("g", 1, fsa: "fsa1");
        await JoinAsync(site, "g");
        return site;
    }

    private protected Task JoinAsync(TestedSite site, params string[] groups) =>
        Api.PatchAsync($"/devices/{site.Id}", $"{{{Groups(groups)}}}");

    private protected Task<string> ControlAsync(int startsIn, int seconds, string modes, string more = "") =>
        Api.ControlAsync($""" "group": "{Id("g")}", "start": "{Rig.In(startsIn)}" {more}""", seconds, modes);

    private protected async Task CancelAllAsync() =>
        (await Api.SendAsync("POST", "/controls/cancel", $$"""{"group": "{{Id("g")}}"}""")).Expect(200);

    /// <summary>Subscribes in the only SubscriptionList that the client can find, and reads the subscription back.</summary>
    private protected async Task<Receiver> SubscribeAsync(TestedSite site, string resource)
    {
        var holder = Assert.Single((await site.Client.GetAsync($"{EndDeviceList}?l=9")).Elements(), device =>
            device.Find("SubscriptionListLink") is not null
        );
        Assert.Equal($"{site.Client.Lfdi}", holder.Text("lFDI"));
        Assert.Equal("1", (await site.Client.GetAsync(resource)).Attr("subscribable"));
        var receiver = await WatchAsync(site.Client, resource);
        Assert.Single(await site.Client.ItemsAsync(holder, "SubscriptionList"), subscription =>
            (subscription.Text("subscribedResource"), subscription.Text("notificationURI")) == (resource, receiver.Uri)
        );
        return receiver;
    }

    /// <summary>The modes of a control or a default in the order of the wire, such as <c>opModConnect=true opModExpLimW=2500</c>.</summary>
    private protected static string Values(XElement control) =>
        string.Join(
            " ",
            control
                .Find("DERControlBase")!
                .Elements()
                .Append(control.Find("setGradW"))
                .OfType<XElement>()
                .Select(mode =>
                    $"{mode.Name.LocalName}={(mode.HasElements ? $"{mode.Number("value") * Math.Pow(10, mode.Number("multiplier"))}" : mode.Value)}"
                )
        );

    private protected static void AssertRefused(XmlAnswer answer, int status, string cause)
    {
        Assert.Equal("Error", answer.Expect(status).Xml.Name.LocalName);
        Assert.Contains(cause, answer.Text, StringComparison.Ordinal);
    }

    private Task<JsonNode> RegisterAsync(string id, Lfdi lfdi, TestedSite site, string fields) =>
        Api.CreateAsync(
            "/devices",
            $$"""{"id": "{{id}}", "lfdi": "{{lfdi}}", "profile": "{{site.Profile}}", {{fields}}}"""
        );
}
