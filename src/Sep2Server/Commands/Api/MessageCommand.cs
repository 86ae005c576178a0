using System.CommandLine;

namespace Sep2Server.Commands;

internal static class MessageCommand
{
    public static Command Create()
    {
        var api = new ApiOptions();
        var verbs = new EventVerbs(api, "message", "messages", "message");
        return api.Group(
            "message",
            "Send text messages to customers' devices, through a running server's API.",
            Send(verbs),
            verbs.List("priority", "text"),
            verbs.Show(),
            verbs.Deliveries("acknowledged"),
            verbs.Cancel()
        );
    }

    private static Command Send(EventVerbs verbs)
    {
        var text = new Argument<string>("TEXT") { Description = "Every device takes 100 bytes." };
        var group = Verb.Text("--group", "ID", "A group.");
        var fleet = new Option<bool>("--fleet") { Description = "Every device, in place of a group or a device." };
        var locale = Verb.Text("--locale", "LOCALE", "The language of the text. The default is en.");
        var priority = Verb.Text("--priority", "PRIORITY", "low, normal, high or critical.");
        var originator = Verb.Text("--originator", "NAME", "Who the customer is told that it comes from.");
        var acknowledge = new Option<bool>("--acknowledge") { Description = "Ask the customer to acknowledge it." };
        return verbs.Send(
            "sep2 message send --group feeder-7 --seconds 86400 \"The power is off on Monday from 9 to 11.\"",
            parsed =>
                new()
                {
                    ["text"] = parsed.GetValue(text),
                    ["group"] = parsed.GetValue(group),
                    ["fleet"] = parsed.Flag(fleet),
                    ["locale"] = parsed.GetValue(locale),
                    ["priority"] = parsed.GetValue(priority),
                    ["originator"] = parsed.GetValue(originator),
                    ["acknowledge"] = parsed.Flag(acknowledge),
                },
            text,
            group,
            fleet,
            locale,
            priority,
            originator,
            acknowledge
        );
    }
}
