using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using Sep2.Csip;
using Sep2.Fleet;
using Sep2Server.Commands;
using Sep2Server.Discovery;

namespace Sep2Server.Tests.Discovery;

public sealed class ResponderTests
{
    private static readonly DnsName Site = MulticastDomain.Site.Name;
    private static readonly DnsName Service = Advertisement.ServiceIn(Site);
    private static readonly IPEndPoint Querier = IPEndPoint.Parse("192.0.2.2:5353");
    private static readonly IPEndPoint Group = IPEndPoint.Parse("239.255.255.251:5353");

    private readonly FakeTimeProvider _clock = new();
    private readonly Responder _responder;

    public ResponderTests() =>
        _responder = new(
            [new(Site, "a", Site.Below("sep2-a"), 8443, null, Profile.Csip2023)],
            () => [IPAddress.Parse("192.0.2.1")],
            _ => null,
            _clock
        );

    [Fact]
    public void A_group_hears_an_answer_at_most_once_a_second()
    {
        Assert.Single(Ask(new(Service, DnsType.Ptr)));
        Assert.Empty(Ask(new(Service, DnsType.Ptr)));
        _clock.Advance(TimeSpan.FromSeconds(1));
        Assert.Equal(Group, Assert.Single(Ask(new(Service, DnsType.Ptr))).Destination);
    }

    [Fact]
    public void A_flood_of_questions_gets_a_hundred_answers_a_second()
    {
        int Flood() => Enumerable.Range(0, 500).Sum(_ => Ask(new(Service, DnsType.Ptr, WantsUnicast: true)).Count);

        Assert.Equal(100, Flood());
        _clock.Advance(TimeSpan.FromSeconds(1));
        Assert.Equal(100, Flood());
    }

    [Theory]
    [InlineData(60, 0)]
    [InlineData(59, 1)]
    public void A_pointer_that_the_client_holds_for_half_its_life_is_not_repeated(uint secondsLeft, int replies) =>
        Assert.Equal(
            replies,
            Ask(
                new(Service, DnsType.Ptr),
                new PtrRecord(Service, Service.Below("SEP2-A")) { TtlSeconds = secondsLeft }
            ).Count
        );

    [Theory]
    [InlineData("bill")]
    [InlineData("edev-167261211391")]
    public void A_function_set_or_device_that_is_not_here_gets_silence(string subtype) =>
        Assert.Empty(Ask(new(Advertisement.ServiceIn(Site, subtype), DnsType.Ptr)));

    [Fact]
    public void An_ordinary_resolver_gets_its_id_its_question_and_short_lives()
    {
        var resolver = IPEndPoint.Parse("192.0.2.2:40000");
        var question = new DnsQuestion(Service, DnsType.Ptr);

        var reply = Assert.Single(_responder.Answer(new() { Id = 7, Questions = [question] }, resolver, Group));

        var message = DnsReader.Read(DnsWriter.Write(reply.Message));
        Assert.Equal((resolver, 7, question), (reply.Destination, (int)message.Id, message.Questions.Single()));
        Assert.All(message.Answers.Concat(message.Additional), record =>
            Assert.Equal((10u, false), (record.TtlSeconds, record.FlushesCache))
        );
        Assert.Equal("-S2", message.Additional.OfType<TxtRecord>().Single()["level"]);
    }

    [Theory]
    [InlineData("000000000001000000000000" + "c00c000c0001", "bad label or pointer")]
    [InlineData("000000000001000000000000" + "0161c00c000c0001", "bad label or pointer")]
    [InlineData("00000000ffff000000000000" + "00000c0001", "cut short")]
    [InlineData("000084000000000100000000" + "00000100010000007800020102", "cut short")]
    [InlineData("000028000000000000000000", "opcode")]
    public void A_malformed_datagram_is_refused_with_its_cause(string datagram, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<InvalidDataException>(() => DnsReader.Read(Convert.FromHexString(datagram))).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void A_damaged_datagram_never_crashes_the_reader_or_the_browser()
    {
        var random = new Random(5353);
        var refused = 0;
        for (var round = 0; round < 2000; round++)
        {
            var datagram = DnsWriter.Write(_responder.Announcement(Site));
            datagram[random.Next(datagram.Length)] = (byte)random.Next(256);
            var browser = new Browser(Service);
            if (Record.Exception(() => browser.Take(DnsReader.Read(datagram))) is { } fault)
            {
                Assert.IsType<InvalidDataException>(fault);
                refused++;
            }

            Assert.InRange(browser.Found.Count(), 0, 1);
        }

        Assert.InRange(refused, 200, 1800);
    }

    [Fact]
    public async Task Every_advertised_path_is_served_and_so_is_a_registered_SFDI()
    {
        await using var rig = await MemoryRig.StartAsync("--Devices:OptionalResources=true");
        var client = await rig.RegisterAsync("pv");
        var paths = rig.Services.GetRequiredService<DiscoveryPaths>();
        var linked = (await client.DcapAsync()).Elements().Select(link => link.Href());

        Assert.Equal(linked.Order(), DiscoveryPaths.Subtypes.Select(each => each.Path).OfType<string>().Order());
        Assert.Equal((await client.EndDeviceAsync()).Href(), paths.EndDeviceOf($"{client.Lfdi.Sfdi}"));
        await rig.Api.SendAsync("DELETE", "/devices/pv");
        Assert.Null(paths.EndDeviceOf($"{client.Lfdi.Sfdi}"));
    }

    [Fact]
    public async Task An_interface_that_does_not_exist_stops_the_start()
    {
        await using var rig = SocketRig.Create("--Discovery:Interfaces:0=no-such-interface");

        var refusal = await Assert.ThrowsAsync<CommandException>(rig.LaunchAsync);

        Assert.StartsWith(
            "Discovery:Interfaces: there is no interface no-such-interface.",
            refusal.Message,
            StringComparison.Ordinal
        );
    }

    private List<DnsReply> Ask(DnsQuestion question, params DnsRecord[] known) =>
        _responder.Answer(new() { Questions = [question], Answers = known }, Querier, Group);
}
