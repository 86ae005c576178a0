using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Sep2.Schema;
using Sep2.Tls;

namespace Sep2.Field;

/// <summary>Takes notifications over mutual TLS, and keeps the subscriptions that cause them.</summary>
internal sealed class Subscriber : IAsyncDisposable
{
    private const byte XmlEncoding = 0;
    private const byte ExiEncoding = 1;

    // A server may drop a subscription after 36 hours, or forget it at a restart.
    private static readonly TimeSpan Renewal = TimeSpan.FromHours(1);

    private HttpPort? _listener;
    private string _url = "";
    private Edition _edition;

    /// <summary>The server has ended a subscription.</summary>
    public bool HasLapsed { get; private set; }

    public static async Task<Subscriber> StartAsync(NotificationAddress address, TlsSettings tls, Action notified)
    {
        var subscriber = new Subscriber();
        subscriber._listener = await HttpPort.StartAsync(
            address.Listen,
            routes => routes.MapPost("/{**path}", http => subscriber.TakeAsync(http, notified)),
            tls,
            Sep2Http.MaxBodyBytes
        );
        subscriber._url = address.Url?.AbsoluteUri ?? $"https://{subscriber._listener.Address}/notify";
        return subscriber;
    }

    /// <returns>When to renew them.</returns>
    public async Task<TimeSpan> RenewAsync(
        Sep2Http http,
        Enrolment enrolment,
        IReadOnlyList<string> resources,
        CancellationToken cancel
    )
    {
        var list = enrolment.SubscriptionList
            ?? throw new ClientException(
                Trouble.Resource,
                "The server takes no subscriptions from this device. Polling goes on."
            );
        HasLapsed = false;
        _edition = http.Edition;
        foreach (var resource in resources)
        {
            await http.PostAsync(
                list,
                new Subscription
                {
                    SubscribedResource = resource,
                    NotificationURI = _url,
                    Encoding = http.UsesExi ? ExiEncoding : XmlEncoding,
                    Level = $"-{SepExi.SchemaIdOf(http.Edition)}",
                    Limit = 1,
                },
                cancel
            );
        }

        return Renewal;
    }

    public ValueTask DisposeAsync() => _listener!.DisposeAsync();

    private async Task TakeAsync(HttpContext http, Action notified)
    {
        using var body = new MemoryStream();
        await http.Request.Body.CopyToAsync(body, http.RequestAborted);
        try
        {
            var xml = Sep2Http.IsExi(http.Request.ContentType)
                ? SepExi.ToXml(body.ToArray(), _edition, Sep2Http.MaxBodyBytes)
                : body.ToArray();
            HasLapsed |= SepXml.Read(xml).Value is Notification { Status: not 0 };
        }
        catch (SepXmlException)
        {
            // A 400 would end the subscription, and the poll that follows does not need the body.
        }

        notified();
        http.Response.StatusCode = StatusCodes.Status204NoContent;
    }
}
