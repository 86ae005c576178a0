using System.Security.Cryptography;
using System.Text;
using Sep2.Admin;
using Sep2.Fleet;
using static Sep2Server.Tests.Feed.FeedRig;

namespace Sep2Server.Tests.Feed;

public sealed class WebhookTests : IAsyncLifetime
{
    private readonly ScratchSchema _schema = new();
    private WebhookReceiver _receiver = null!;

    public async ValueTask InitializeAsync() => _receiver = await WebhookReceiver.StartAsync();

    public async ValueTask DisposeAsync()
    {
        await _receiver.DisposeAsync();
        _schema.Dispose();
    }

    // The example that the libraries of Standard Webhooks test with.
    [Fact]
    public void The_signature_is_that_of_Standard_Webhooks() =>
        Assert.Equal(
            "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=",
            WebhookSignature.Of(
                "whsec_" + "MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw",
                "msg_p5jXN8AQM9LWM0D4loKWxJek",
                1614265330,
                """{"test": 2432232314}"""u8
            )
        );

    [Fact]
    public async Task A_batch_is_signed_CloudEvents_whose_data_is_that_of_the_feed()
    {
        await using var rig = await StartAsync();
        await rig.StoreAsync("pv", 1);
        await _receiver.SubscribeAsync(rig);
        await rig.StoreAsync("pv", 2);

        var post = await _receiver.NextAsync();

        var page = await rig.Api.GetAsync("/feed?types=reading&limit=2");
        var id = (string)post.Events.Single()["id"]!;
        AssertJson(
            $$"""
            [{"specversion": "1.0", "id": "{{id}}", "source": "/api/v1/feed", "type": "sep2.reading", "time": "{{rig.In(
                0
            )}}",
              "subject": "pv", "datacontenttype": "application/json", "data": {{page["items"]![1]![
                "data"
            ]!.ToJsonString()}}}]
            """,
            JsonNode.Parse(post.Body)
        );
        Assert.Empty(await rig.Api.ItemsAsync($"/feed?types=reading&cursor={id}"));
        Assert.Equal(
            ("application/cloudevents-batch+json", $"{rig.Now}"),
            (post.Headers["Content-Type"], post.Headers["webhook-timestamp"])
        );
        AssertSigned(post, "hush");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_restart_goes_on_after_what_was_confirmed(bool postgres)
    {
        await using var rig = await StartAsync(postgres);
        await _receiver.SubscribeAsync(rig);
        _receiver.Answer = post => Watts(post.Events[0]) == 1 ? 204 : 500;
        await rig.StoreAsync("pv", 1);
        await _receiver.NextAsync();
        await rig.StoreAsync("pv", 2);
        await _receiver.NextAsync();
        await rig.StoreAsync("pv", 3);

        await rig.StopAsync();
        _receiver.Answer = _ => 204;
        await rig.LaunchAsync();
        await BeatAsync(postgres ? [rig] : []);

        Assert.Equal([2, 3], await _receiver.WattsUntilAsync(3));
    }

    [Fact]
    public async Task One_node_sends_each_webhook_and_the_other_takes_over()
    {
        var nodes = await _schema.StartClusterAsync();
        await using var one = nodes[0];
        await using var other = nodes[1];
        await one.RegisterAsync("pv");
        await _receiver.SubscribeAsync(one);
        var key = one.Get<WebhookIndex>().All.Single().Webhook.Key;
        var owner = Assert.Single(nodes, node => node.Get<IOwnership>().OwnsNotification(key));
        var survivor = nodes.Single(node => node != owner);
        await survivor.FeedEndAsync();

        await survivor.StoreAsync("pv", 1);
        owner.Pass(1);
        Assert.Equal([1], await _receiver.WattsUntilAsync(1));
        _receiver.Answer = _ => 500;
        await owner.StoreAsync("pv", 2);
        Assert.Equal([2], await _receiver.WattsUntilAsync(2));
        await owner.StopAsync();
        _receiver.Answer = _ => 204;
        await BeatAsync(survivor);
        await survivor.StoreAsync("pv", 3);

        Assert.Equal([2, 3], await _receiver.WattsUntilAsync(3));
    }

    [Fact]
    public async Task The_same_batch_is_retried_after_pauses_that_double_up_to_a_minute()
    {
        await using var rig = await StartAsync();
        _receiver.Answer = _ => 307;
        var sender = await SenderAsync(rig, [2, 1]);
        await sender.StepAsync(default);
        var first = await _receiver.NextAsync();
        await rig.StoreAsync("pv", 3);

        foreach (var pause in new[] { 1, 2, 4, 8, 16, 32, 60, 60 })
        {
            var retry = await RetryAfterAsync(rig, sender, pause);
            Assert.Equal(
                ("/hook", first.Body, first.Headers["webhook-id"]),
                (retry.Target, retry.Body, retry.Headers["webhook-id"])
            );
            Assert.Equal($"{rig.Now}", retry.Headers["webhook-timestamp"]);
        }

        var shown = await rig.Api.GetAsync("/webhooks/hook");
        Assert.Equal(
            ("failing", 183, "The receiver answered 307. Redirects are not followed."),
            ((string?)shown["state"], (int)shown["lagSeconds"]!, (string?)shown["lastError"])
        );
    }

    [Theory]
    [InlineData("90", 90)]
    [InlineData("{0:R}", 90)]
    [InlineData("86400", 600)]
    [InlineData("0", 1)]
    [InlineData("Thu, 01 Jan 1970 00:00:00 GMT", 1)]
    [InlineData("soon", 1)]
    public async Task Retry_After_lengthens_one_pause_to_at_most_ten_minutes(string header, int seconds)
    {
        await using var rig = await StartAsync();
        var sender = await SenderAsync(rig, [1]);
        _receiver.Answer = _ => 429;
        _receiver.RetryAfter = string.Format(null, header, rig.Clock.GetUtcNow().AddSeconds(90));
        await sender.StepAsync(default);
        var first = await _receiver.NextAsync();
        _receiver.RetryAfter = null;

        Assert.Equal(first.Body, (await RetryAfterAsync(rig, sender, seconds)).Body);
        Assert.Equal(first.Body, (await RetryAfterAsync(rig, sender, 2)).Body);
    }

    [Fact]
    public async Task A_batch_without_an_answer_in_30_seconds_is_sent_again()
    {
        await using var rig = await StartAsync();
        var sender = await SenderAsync(rig, [1]);
        _receiver.IsSilent = true;
        var attempt = sender.StepAsync(default);
        var first = await _receiver.NextAsync();
        _receiver.IsSilent = false;

        rig.Pass(29.5);
        await rig.FeedEndAsync();
        Assert.False(attempt.IsCompleted);
        rig.Pass(0.5);
        await attempt.WaitAsync(Api.Patience);

        Assert.Equal("The receiver did not answer within 30 seconds.", sender.Progress.Error);
        Assert.Equal(first.Headers["webhook-id"], (await RetryAfterAsync(rig, sender, 1)).Headers["webhook-id"]);
        Assert.Null(sender.Progress.Error);
    }

    [Fact]
    public async Task Batches_that_were_halved_double_again_each_minute()
    {
        await using var rig = await StartAsync();
        var sender = await SenderAsync(rig, [.. Enumerable.Range(0, 900)]);
        async Task<int> NextSizeAsync(int afterSeconds = 0)
        {
            rig.Pass(afterSeconds);
            await sender.StepAsync(default);
            return (await _receiver.NextAsync()).Events.Count;
        }

        _receiver.Answer = _ => 413;
        Assert.Equal((500, 250, 125), (await NextSizeAsync(), await NextSizeAsync(), await NextSizeAsync()));
        _receiver.Answer = _ => 204;

        Assert.Equal((62, 62), (await NextSizeAsync(59), await NextSizeAsync(1)));
        Assert.Equal((124, 124, 248), (await NextSizeAsync(), await NextSizeAsync(60), await NextSizeAsync()));
    }

    [Fact]
    public async Task The_lag_and_the_alarm_last_until_a_backlog_of_several_pages_is_worked_off()
    {
        await using var rig = await StartAsync();
        var sender = await SenderAsync(rig, [.. Enumerable.Range(0, 2100)]);
        rig.Pass(100);

        while (await sender.StepAsync(default))
        {
            if ((await _receiver.NextAsync()).Events.Select(Watts).Contains(2099))
            {
                break;
            }

            Assert.Equal(TimeSpan.FromSeconds(100), sender.Progress.LagAt(rig.Clock.GetUtcNow()));
            Assert.NotNull(sender.Alarm());
        }

        await sender.StepAsync(default);
        Assert.Equal((TimeSpan.Zero, null), (sender.Progress.LagAt(rig.Clock.GetUtcNow()), sender.Alarm()));
    }

    [Fact]
    public async Task A_backlog_goes_out_in_order_in_batches_that_the_receiver_takes()
    {
        await using var rig = await StartAsync();
        _receiver.Answer = post => post.Events.Count > 300 ? 413 : 200;
        await rig.StoreAsync("pv", Enumerable.Range(0, 1200).Reverse());

        await _receiver.SubscribeAsync(rig, fields: """, "cursor": "oldest" """);

        Assert.Equal(WebhookSender.MaxBatch, (await _receiver.NextAsync()).Events.Count);
        Assert.Equal(Enumerable.Range(0, 1200).Reverse(), await _receiver.WattsUntilAsync(0));
    }

    [Fact]
    public async Task A_webhook_that_passes_items_over_saves_its_cursor_every_ten_minutes_and_an_idle_one_never()
    {
        await using var rig = await StartAsync();
        var sender = await SenderAsync(rig, []);
        async Task<bool> SavesAfterAsync(int seconds)
        {
            var before = rig.Get<WebhookIndex>().All.Single().Progress;
            rig.Pass(seconds);
            await sender.StepAsync(default);
            return before != rig.Get<WebhookIndex>().All.Single().Progress;
        }

        Assert.False(await SavesAfterAsync(599));
        Assert.True(await SavesAfterAsync(1));
        Assert.False(await SavesAfterAsync(600));
    }

    [Fact]
    public async Task A_dead_receiver_delays_no_other_and_raises_an_alarm_until_it_is_back()
    {
        await using var rig = await StartAsync();
        await using var dead = await WebhookReceiver.StartAsync();
        dead.Answer = _ => 503;
        await dead.SubscribeAsync(rig, "dead");
        await _receiver.SubscribeAsync(rig);
        using var events = await rig.Api.ListenAsync();
        await rig.StoreAsync("pv", 1);
        await dead.NextAsync();
        await rig.StoreAsync("pv", 2);
        Assert.Equal([1, 2], await _receiver.WattsUntilAsync(2));
        (await rig.Api.SendAsync("DELETE", "/webhooks/hook")).Expect(204);

        rig.Pass(60);

        await events.NextAsync("alarm.raised", entry =>
            $"{entry["detail"]}".StartsWith("webhook dead:", StringComparison.Ordinal)
        );
        var request = rig.Api.Request("GET", "");
        request.RequestUri = new("http://localhost/metrics");
        Assert.Matches(
            """sep2_webhook_lag_seconds\{[^}]*webhook="dead"\} 60\b""",
            await (await rig.Api.Http.SendAsync(request)).Content.ReadAsStringAsync()
        );
        dead.Answer = _ => 204;
        await rig.Api.PatchAsync("/webhooks/dead", """{"secret": "new"}""");
        await events.NextAsync("alarm.cleared", entry => (string?)entry["detail"] == "webhook dead");
        await rig.StoreAsync("pv", 3);
        Assert.Equal([1, 2, 3], (await dead.WattsUntilAsync(3)).Distinct());
        await rig.StoreAsync("pv", 4);
        AssertSigned(await dead.NextAsync(), "new");
    }

    [Fact]
    public async Task A_webhook_whose_items_have_expired_stops_with_an_alarm_until_its_cursor_is_set()
    {
        await using var rig = await StartAsync();
        _receiver.Answer = _ => 500;
        await _receiver.SubscribeAsync(rig);
        await rig.StoreAsync("pv", 1);
        await _receiver.NextAsync();
        await rig.Api.GroupAsync("g", 1);
        await rig.FeedEndAsync();
        await rig.ExpireFeedAsync();
        await rig.RestartAsync();
        _receiver.Answer = _ => 204;

        await rig.Log.WaitForAsync("Nothing is sent until PATCH /webhooks/hook");
        await rig.StoreAsync("pv", 2);
        Assert.Equal(("expired", 0), ((string?)(await rig.Api.GetAsync("/webhooks/hook"))["state"], _receiver.Waiting));

        Assert.Equal(
            "active",
            (string?)(await rig.Api.PatchAsync("/webhooks/hook", """{"cursor": "oldest"}"""))["state"]
        );
        Assert.Equal([2], await _receiver.WattsUntilAsync(2));
    }

    [Fact]
    public async Task No_secret_reaches_an_answer_the_audit_trail_or_the_log()
    {
        await using var rig = await StartAsync();
        _receiver.Answer = _ => 500;
        var body = $$"""{"id": "hook", "url": "{{_receiver.Url}}/in?key=SECRET1", "secret": "SECRET2"}""";
        var answers = new List<JsonNode> { await rig.Api.CreateAsync("/webhooks", body) };
        Assert.Equal("/in?key=SECRET1", (await _receiver.NextAsync()).Target);
        rig.Pass(60);
        await rig.Log.WaitForAsync("Webhook hook is behind");

        answers.Add((await rig.Api.SendAsync("POST", "/webhooks", body)).Expect(200));
        answers.Add(
            (
                await rig.Api.SendAsync("POST", "/webhooks", body.Replace("2\"}", "3\"}", StringComparison.Ordinal))
            ).Expect(409)
        );
        answers.Add(await rig.Api.PatchAsync("/webhooks/hook", """{"secret": "SECRET4"}"""));
        foreach (var path in new[] { "/webhooks", "/audit", "/feed", "/overview" })
        {
            answers.Add(await rig.Api.GetAsync(path));
        }

        Assert.DoesNotContain(
            "SECRET",
            string.Concat(answers.Select(answer => answer.ToJsonString()).Concat(rig.Log.Lines)),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task A_bad_webhook_is_refused_with_its_field_and_the_33rd_is_too_many()
    {
        await using var rig = await MemoryRig.StartAsync();

        // Nothing is dialled: no item of the type ever comes.
        Task<JsonAnswer> PostAsync(
            string url = "https://receiver.test",
            string secret = "hush",
            string types = "\"link\""
        ) =>
            rig.Api.SendAsync(
                "POST",
                "/webhooks",
                $$"""{"url": "{{url}}", "secret": "{{secret}}", "types": [{{types}}]}"""
            );

        foreach (
            var url in new[]
            {
                _receiver.Url,
                "https://[::1]/",
                "ftp://receiver.test",
                "https://user:word@receiver.test",
                "/in",
            }
        )
        {
            (await PostAsync(url)).ExpectProblem(400, "url");
        }

        (await PostAsync(secret: "")).ExpectProblem(400, "secret");
        (await PostAsync(secret: "whsec_!")).ExpectProblem(400, "secret");
        (await PostAsync(types: "")).ExpectProblem(400, "types");
        (await PostAsync(types: "\"readings\"")).ExpectProblem(400, "types");
        Assert.Empty(await rig.Api.ItemsAsync("/webhooks"));
        var answers = await Task.WhenAll(Enumerable.Range(0, 33).Select(_ => PostAsync()));
        Assert.Contains(
            "32 webhooks",
            Assert.Single(answers, answer => answer.Status != 201).ExpectProblem(400, null),
            StringComparison.Ordinal
        );
    }

    private static void AssertSigned(WebhookPost post, string secret)
    {
        var content = $"{post.Headers["webhook-id"]}.{post.Headers["webhook-timestamp"]}.{post.Body}";
        var digest = HMACSHA256.HashData(Encoding.UTF8.GetBytes(secret), Encoding.UTF8.GetBytes(content));
        Assert.Equal($"v1,{Convert.ToBase64String(digest)}", post.Headers["webhook-signature"]);
    }

    /// <summary>The next post, which must come after just this pause.</summary>
    private async Task<WebhookPost> RetryAfterAsync(Rig rig, WebhookSender sender, int seconds)
    {
        rig.Pass(seconds - 0.5);
        await sender.StepAsync(default);
        Assert.Equal(0, _receiver.Waiting);
        rig.Pass(0.5);
        await sender.StepAsync(default);
        Assert.Equal(1, _receiver.Waiting);
        return await _receiver.NextAsync();
    }

    private async Task<MemoryRig> StartAsync(bool postgres = false)
    {
        var rig = await _schema.StartOnAsync(postgres);
        await BeatAsync(postgres ? [rig] : []);
        await rig.RegisterAsync("pv");
        return rig;
    }

    /// <summary>A sender that only the test moves, with readings that wait for it.</summary>
    private async Task<WebhookSender> SenderAsync(Rig rig, int[] watts)
    {
        await rig.Get<WebhookSupervisor>().StopAsync(default);
        await _receiver.SubscribeAsync(rig);
        await rig.StoreAsync("pv", watts);
        return rig.Get<Func<WebhookEntry, WebhookSender>>()(rig.Get<WebhookIndex>().All.Single());
    }
}
