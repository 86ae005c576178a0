using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;

namespace Sep2Server.Discovery;

/// <summary>
/// Asks for servers as an ordinary resolver does, from a port of its own. Multicast responders then answer by unicast,
/// so no group is joined.
/// </summary>
internal sealed class Search(TimeSpan patience, TimeProvider clock)
{
    /// <summary>The response code for a name that does not exist, which only means that no server is listed.</summary>
    private const int NoSuchName = 3;

    private readonly ushort _id = (ushort)RandomNumberGenerator.GetInt32(1, ushort.MaxValue);

    /// <summary>Listens for the whole time, since nobody knows how many will answer.</summary>
    public async Task<Browser> ByMulticastAsync(
        NetworkLink link,
        MulticastDomain domain,
        AddressFamily family,
        string? subtype,
        CancellationToken cancel
    )
    {
        var browser = new Browser(Advertisement.ServiceIn(domain.Name, subtype));
        using var timeout = new CancellationTokenSource(patience, clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(timeout.Token, cancel);
        using var socket = new Socket(family, SocketType.Dgram, ProtocolType.Udp);
        try
        {
            while (true)
            {
                foreach (var question in browser.NextQuestions())
                {
                    link.Send(socket, new() { Id = _id, Questions = [question] }, domain.GroupFor(family));
                }

                browser.Take(await ReceiveAsync(socket, either.Token));
            }
        }
        catch (OperationCanceledException) when (timeout.IsCancellationRequested)
        {
            return browser;
        }
    }

    /// <exception cref="InvalidDataException">The DNS server does not answer, or answers with an error.</exception>
    public async Task<Browser> AtServerAsync(
        IPEndPoint server,
        DnsName domain,
        string? subtype,
        CancellationToken cancel
    )
    {
        var browser = new Browser(Advertisement.ServiceIn(domain, subtype));
        using var timeout = new CancellationTokenSource(patience, clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(timeout.Token, cancel);
        using var socket = new Socket(server.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
        try
        {
            await socket.ConnectAsync(server, either.Token);
            while (browser.NextQuestions() is { Count: > 0 } questions)
            {
                foreach (var question in questions)
                {
                    await socket.SendAsync(
                        DnsWriter.Write(
                            new()
                            {
                                Id = _id,
                                WantsRecursion = true,
                                Questions = [question],
                            }
                        ),
                        either.Token
                    );
                    var response = await ReceiveAsync(socket, either.Token);
                    browser.Take(
                        response.ResponseCode is 0 or NoSuchName
                            ? response
                            : throw new InvalidDataException(
                                $"it answers for {question.Name} with the error code {response.ResponseCode}"
                            )
                    );
                }
            }

            return browser;
        }
        catch (OperationCanceledException) when (timeout.IsCancellationRequested)
        {
            throw new InvalidDataException($"it has not answered within {patience.TotalSeconds} s");
        }
    }

    private async Task<DnsMessage> ReceiveAsync(Socket socket, CancellationToken cancel)
    {
        var datagram = new byte[DnsReader.LargestDatagram];
        while (true)
        {
            var length = await socket.ReceiveAsync(datagram, cancel);
            try
            {
                if (DnsReader.Read(datagram.AsSpan(0, length)) is { IsResponse: true } response && response.Id == _id)
                {
                    return response;
                }
            }
            catch (InvalidDataException) when (!socket.Connected)
            {
                // Anybody on the network may answer a group, and one broken answer must not hide the others.
            }
        }
    }
}
