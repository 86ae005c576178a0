using System.Security.Cryptography.X509Certificates;
using Sep2.Outbound;
using Sep2.Pki;

namespace Sep2.Admin;

/// <param name="Cause">It names neither the URL's path nor its query.</param>
/// <param name="IsTooLarge">The receiver may take a smaller batch.</param>
/// <param name="RetryAfter">How long the receiver has asked to be left alone.</param>
internal sealed record WebhookFailure(string Cause, bool IsTooLarge = false, TimeSpan? RetryAfter = null);

/// <summary>Signs and posts messages. A receiver's certificate must be one that the operating system trusts.</summary>
internal sealed class WebhookClient(Destinations destinations, TimeProvider clock) : IDisposable
{
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(30);

    private readonly HttpMessageInvoker _http = new(
        new SocketsHttpHandler
        {
            ConnectCallback = async (context, cancel) =>
                await destinations.ConnectAsync(
                    context.DnsEndPoint,
                    isEncrypted: context.InitialRequestMessage.RequestUri!.Scheme == Uri.UriSchemeHttps,
                    cancel
                ),

            // Downloads that a certificate names would pass by the guard on destinations.
            SslOptions =
            {
                CertificateChainPolicy = new()
                {
                    DisableCertificateDownloads = true,
                    RevocationMode = X509RevocationMode.NoCheck,
                },
            },
            AllowAutoRedirect = false,
            UseProxy = false,
            UseCookies = false,
            ActivityHeadersPropagator = null,
            ConnectTimeout = Timeout,
            PooledConnectionLifetime = TimeSpan.FromMinutes(10),
        }
    );

    /// <returns>Null if the receiver has confirmed the message.</returns>
    public async Task<WebhookFailure?> PostAsync(Webhook webhook, WebhookMessage message, CancellationToken stop)
    {
        var timestamp = clock.GetUtcNow().ToUnixTimeSeconds();
        using var request = new HttpRequestMessage(HttpMethod.Post, webhook.Url)
        {
            Headers =
            {
                { "User-Agent", "Sep2Server" },
                { "webhook-id", message.Id },
                { "webhook-timestamp", $"{timestamp}" },
                { "webhook-signature", WebhookSignature.Of(webhook.Secret, message.Id, timestamp, message.Body) },
            },
            Content = new ByteArrayContent(message.Body) { Headers = { ContentType = new(WebhookMessage.MediaType) } },
        };
        using var timeout = new CancellationTokenSource(Timeout, clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(timeout.Token, stop);
        try
        {
            using var response = await _http.SendAsync(request, either.Token);
            return response.IsSuccessStatusCode ? null : FailureOf(response);
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            return new($"The receiver did not answer within {Timeout.TotalSeconds} seconds.");
        }
        catch (HttpRequestException failure)
        {
            // The message about a malformed answer quotes it, and an answer may echo the request.
            return failure.HttpRequestError == HttpRequestError.InvalidResponse
                ? new("The receiver's answer is not HTTP.")
                : new($"The receiver was not reached: {PeerText.Printable(failure.GetBaseException().Message, 300)}");
        }
    }

    public void Dispose() => _http.Dispose();

    private WebhookFailure FailureOf(HttpResponseMessage response)
    {
        var status = (int)response.StatusCode;
        var hint = status is >= 300 and < 400 ? " Redirects are not followed." : "";
        return new(
            $"The receiver answered {status}.{hint}",
            status == StatusCodes.Status413PayloadTooLarge,
            response.Headers.RetryAfter?.Delta ?? response.Headers.RetryAfter?.Date - clock.GetUtcNow()
        );
    }
}
