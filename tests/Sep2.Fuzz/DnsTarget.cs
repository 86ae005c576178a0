using System.Net;
using Microsoft.Extensions.Time.Testing;
using Sep2.Fleet;
using Sep2Server.Discovery;

namespace Sep2.Fuzz;

/// <summary>A datagram is read, answered as a query, and followed up as a response.</summary>
internal sealed class DnsTarget : ITarget
{
    private static readonly DnsName Site = MulticastDomain.Site.Name;

    public Task<byte[][]> SeedsAsync()
    {
        var query = new DnsMessage
        {
            Questions =
            [
                new(Advertisement.ServiceIn(Site), DnsType.Ptr),
                new(Advertisement.ServiceIn(Site, "edev-167261211391"), DnsType.Any, WantsUnicast: true),
            ],
        };
        return Task.FromResult<byte[][]>([DnsWriter.Write(query), DnsWriter.Write(NewResponder().Announcement(Site))]);
    }

    public Task RunAsync(byte[] input) =>
        Inputs.Allowing<InvalidDataException>(() =>
        {
            var message = DnsReader.Read(input.AsSpan(0, Math.Min(input.Length, DnsReader.LargestDatagram)));
            var sender = new IPEndPoint(IPAddress.Loopback, MulticastDomain.Port + (message.Id % 2));
            var replies = NewResponder().Answer(message, sender, MulticastDomain.Site.GroupFor(sender.AddressFamily));
            var browser = new Browser(Advertisement.ServiceIn(Site));
            browser.Take(message);
            _ = browser.Found.ToList();
            _ = replies.ConvertAll(reply => DnsWriter.Write(reply.Message));
            _ = browser.NextQuestions().ConvertAll(question => DnsWriter.Write(new() { Questions = [question] }));
        });

    private static Responder NewResponder() =>
        new(
            [new(Site, "a", Site.Below("sep2-a"), 8443, null, Profile.Csip)],
            () => [IPAddress.Loopback, IPAddress.IPv6Loopback],
            _ => "/sep2/edev/1",
            new FakeTimeProvider()
        );
}
