using System.Threading.Channels;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Sep2Server.Tests.Feed;

internal sealed record WebhookPost(string Target, Dictionary<string, string> Headers, string Body)
{
    public List<JsonNode> Events => [.. JsonNode.Parse(Body)!.AsArray().Select(item => item!)];
}

/// <summary>A receiver of webhooks on loopback.</summary>
internal sealed class WebhookReceiver : IAsyncDisposable
{
    private readonly Channel<WebhookPost> _posts = Channel.CreateUnbounded<WebhookPost>();
    private readonly WebApplication _app;

    private WebhookReceiver()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        _app = builder.Build();
        _app.Run(TakeAsync);
    }

    public string Url => _app.Urls.Single();

    /// <summary>Gives the status of the answer.</summary>
    public Func<WebhookPost, int> Answer { get; set; } = _ => 204;

    /// <summary>The header of the answers, or null.</summary>
    public string? RetryAfter { get; set; }

    /// <summary>Whether it takes posts and never answers.</summary>
    public bool IsSilent { get; set; }

    /// <summary>How many posts have not been taken.</summary>
    public int Waiting => _posts.Reader.Count;

    public static async Task<WebhookReceiver> StartAsync()
    {
        var receiver = new WebhookReceiver();
        await receiver._app.StartAsync();
        return receiver;
    }

    /// <param name="fields">Further JSON, which starts with a comma.</param>
    public Task<JsonNode> SubscribeAsync(Rig rig, string id = "hook", string fields = "") =>
        rig.Api.CreateAsync(
            "/webhooks",
            $$"""{"id": "{{id}}", "url": "{{Url}}/{{id}}", "types": ["reading"], "secret": "hush"{{fields}}}"""
        );

    public Task<WebhookPost> NextAsync() => _posts.Reader.ReadAsync().AsTask().WaitAsync(Api.Patience);

    /// <summary>The values of the readings in the next posts, up to the post that has the last one.</summary>
    public async Task<List<int>> WattsUntilAsync(int last)
    {
        var watts = new List<int>();
        while (!watts.Contains(last))
        {
            watts.AddRange((await NextAsync()).Events.Select(FeedRig.Watts));
        }

        return watts;
    }

    public ValueTask DisposeAsync() => _app.DisposeAsync();

    private async Task TakeAsync(HttpContext http)
    {
        using var body = new StreamReader(http.Request.Body);
        var post = new WebhookPost(
            http.Request.Path + http.Request.QueryString,
            http.Request.Headers.ToDictionary(
                header => header.Key,
                header => $"{header.Value}",
                StringComparer.OrdinalIgnoreCase
            ),
            await body.ReadToEndAsync()
        );
        http.Response.StatusCode = Answer(post);
        http.Response.Headers.Location = "/elsewhere";
        http.Response.Headers.RetryAfter = RetryAfter;
        var answerAfter = IsSilent ? Timeout.InfiniteTimeSpan : TimeSpan.Zero;
        _posts.Writer.TryWrite(post);
        await Task.Delay(answerAfter, http.RequestAborted).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
