using System.Buffers;
using System.IO.Pipelines;

namespace Sep2.SunSpec.Tests;

public sealed class RtuTests
{
    private const string Request = "010300000001840A";
    private const string One = "01030200017984";
    private const string Zero = "0103020000B844";

    private readonly FakeTimeProvider _clock = new();
    private readonly Pipe _requests = new(new(useSynchronizationContext: false));
    private readonly Pipe _replies = new(new(useSynchronizationContext: false));

    [Theory]
    [InlineData("")]
    [InlineData("00FF")]
    [InlineData("0203020000FC44")]
    public async Task A_reply_is_found_behind_noise_and_other_units_wherever_it_is_split(string before)
    {
        await using var client = Connect();
        var octets = before + One;
        for (var split = 2; split < octets.Length; split += 2)
        {
            var read = await AskAsync(client);
            await ReplyAsync(octets[..split]);
            await ReplyAsync(octets[split..]);
            Assert.Equal([1], await read);
        }
    }

    [Theory]
    [InlineData("01030200017985", ModbusFault.BadReply, "wrong CRC")]
    [InlineData("018302C0F1", ModbusFault.Refused, "exception 2")]
    [InlineData("010302", ModbusFault.Closed, "closed the connection")]
    public async Task A_bad_reply_yields_its_reason_and_no_value(string reply, ModbusFault fault, string reason)
    {
        await using var client = Connect();
        var read = await AskAsync(client);
        await ReplyAsync(reply);
        await _replies.Writer.CompleteAsync();

        var error = await Assert.ThrowsAsync<ModbusException>(() => read);

        Assert.Equal(fault, error.Fault);
        Assert.Contains(reason, error.Message);
    }

    [Fact]
    public async Task A_late_reply_is_not_taken_for_the_next_one()
    {
        // The writer waits until the client has taken each reply.
        var replies = new Pipe(
            new(pauseWriterThreshold: 1, resumeWriterThreshold: 1, useSynchronizationContext: false)
        );
        await using var client = new ModbusClient(new Duplex(replies.Reader, _requests.Writer), _clock) { Rtu = true };
        var first = await AskAsync(client);
        _clock.Advance(client.Timeout);
        Assert.Equal(ModbusFault.Timeout, (await Assert.ThrowsAsync<ModbusException>(() => first)).Fault);

        var second = client.ReadAsync(1, 0, 1, default);
        await replies.Writer.WriteAsync(Convert.FromHexString(Zero));
        _clock.Advance(client.Timeout);
        await ExpectRequestAsync();
        await replies.Writer.WriteAsync(Convert.FromHexString(One));

        Assert.Equal([1], await second);
    }

    private ModbusClient Connect() => new(new Duplex(_replies.Reader, _requests.Writer), _clock) { Rtu = true };

    private async Task ReplyAsync(string hex) => await _replies.Writer.WriteAsync(Convert.FromHexString(hex));

    private async Task<Task<ushort[]>> AskAsync(ModbusClient client)
    {
        var read = client.ReadAsync(1, 0, 1, default);
        await ExpectRequestAsync();
        return read;
    }

    private async Task ExpectRequestAsync()
    {
        var sent = (await _requests.Reader.ReadAtLeastAsync(Request.Length / 2)).Buffer;
        Assert.Equal(Request, Convert.ToHexString(sent.ToArray()));
        _requests.Reader.AdvanceTo(sent.End);
    }
}
