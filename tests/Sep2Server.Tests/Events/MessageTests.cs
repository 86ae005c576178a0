namespace Sep2Server.Tests.Events;

public sealed class MessageTests
{
    [Fact]
    public async Task Every_edition_is_served_a_program_for_each_locale_whose_messages_all_run_at_once()
    {
        const string Text = "<b>Grüße</b> & \"so\"\non";
        await using var rig = await MemoryRig.StartAsync();
        var json = JsonValue.Create(Text).ToJsonString();
        await rig.Api.CreateAsync(
            "/messages",
            $$"""{"id": "a", "fleet": true, "durationSeconds": 600, "text": {{json}}, "locale": "de", "priority": "critical", "originator": "Netz", "acknowledge": true}"""
        );
        await rig.Api.CreateAsync(
            "/messages",
            """{"id": "b", "fleet": true, "durationSeconds": 600, "text": "Zwei", "locale": "de"}"""
        );
        await rig.Api.CreateAsync(
            "/messages",
            """{"id": "c", "fleet": true, "durationSeconds": 600, "text": "Three"}"""
        );

        foreach (var profile in EventRig.Profiles.Select(row => row.Data))
        {
            var client = await rig.MemberAsync(profile, profile);
            var programs = await client.ItemsAsync(await client.AssignmentsAsync(), "MessagingProgramList");
            Assert.Equal(["de", "en"], programs.Select(program => program.Text("locale")).Order());
            Assert.Equal(profile != "csip-2023", programs[0].Find("ActiveTextMessageListLink") is not null);
            var messages = (await client.MessagesAsync()).OrderBy(message => message.Text("description")).ToList();
            Assert.Equal(
                [(1, "07", 3), (1, "03", 1), (1L, "03", 1L)],
                messages.Select(message =>
                    (message.Status(), message.Attr("responseRequired")!, message.Number("priority"))
                )
            );
            Assert.Equal((Text, "Netz"), (messages[0].Text("textMessage"), messages[0].Text("originator")));

            (await client.AnswerAsync("TextResponse", messages[0], 2, rig.Now)).Expect(201);
            (await client.AnswerAsync("TextResponse", messages[0], 11, rig.Now)).Expect(201);
            (await client.AnswerAsync("TextResponse", messages[1], 12, rig.Now)).Expect(201);
            var shown = await rig.DeliveryAsync("/messages/a", profile);
            Assert.Equal(("started", rig.In(0)), ((string?)shown["state"], (string?)shown["acknowledged"]));
            Assert.Equal("unsupported", (string?)(await rig.DeliveryAsync("/messages/b", profile))["state"]);
            Assert.Equal("pending", (string?)(await rig.DeliveryAsync("/messages/c", profile))["state"]);
            await Csip.Furnished.WalkAsync(client);
        }
    }

    [Fact]
    public async Task A_subscriber_hears_of_each_message_and_of_its_withdrawal_and_nobody_else_is_served_it()
    {
        await using var rig = await MemoryRig.StartAsync(Receiver.Allowed);
        using var receiver = new Receiver(rig);
        var (client, neighbour) = (await rig.MemberAsync("one"), await rig.MemberAsync("other"));
        await rig.Api.CreateAsync("/messages", """{"device": "one", "durationSeconds": 60, "text": "First"}""");
        var program = Assert.Single(await client.ItemsAsync(await client.AssignmentsAsync(), "MessagingProgramList"));
        (await receiver.SubscribeAsync(client, program.Link("TextMessageList"))).Expect(201);
        rig.Pass(600);

        await rig.Api.CreateAsync(
            "/messages",
            """{"id": "m", "device": "one", "durationSeconds": 600, "text": "Second"}"""
        );
        var notice = await receiver.NextAsync(sent => sent.Find("Resource/TextMessage") is not null);
        Assert.Equal("Second", notice.Text("Resource/TextMessage/textMessage"));
        Assert.Equal(
            "cancelled",
            (string?)(await rig.Api.SendAsync("POST", "/messages/m/cancel")).Expect(200)["status"]
        );
        Assert.Equal(2, (await receiver.NextAsync()).Find("Resource/TextMessage")!.Status());

        Assert.Null((await neighbour.AssignmentsAsync()).Find("MessagingProgramListLink"));
        (await neighbour.AnswerAsync("TextResponse", Assert.Single(await client.MessagesAsync()), 1, rig.Now)).Expect(
            400
        );
    }

    [Fact]
    public async Task A_message_that_devices_could_not_take_is_refused()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.MemberAsync("one");
        (string Fields, string Field)[] wrong =
        [
            (""" "text": "a" """, "group"),
            (""" "text": "a", "fleet": true, "group": "g" """, "fleet"),
            (""" "text": " ", "group": "g" """, "text"),
            ($""" "text": "{new string('ü', 501)}", "group": "g" """, "text"),
            (""" "text": "a\u0007", "group": "g" """, "text"),
            (""" "text": "a", "group": "g", "locale": "../x" """, "locale"),
            ($""" "text": "a", "group": "g", "originator": "{new string('ü', 11)}" """, "originator"),
        ];

        foreach (var (fields, field) in wrong)
        {
            (await rig.Api.SendAsync("POST", "/messages", $$"""{"durationSeconds": 60, {{fields}}}""")).ExpectProblem(
                400,
                field
            );
        }

        Assert.Empty(await rig.Api.ItemsAsync("/messages"));
    }
}
