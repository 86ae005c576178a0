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
            rig.Pass(pause - 0.5);
            await sender.StepAsync(default);
            Assert.Equal(0, _receiver.Waiting);
            rig.Pass(0.5);
            await sender.StepAsync(default);
            var retry = await _receiver.NextAsync();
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
