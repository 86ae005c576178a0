using System.Buffers;

namespace Sep2.SunSpec.Tests;

public sealed class ModbusTests
{
    private const string Request = "0001 0000 0006 01 03 9C40 0002";
    private const string Reply = "0001 0000 0007 01 03 04 5375 6E53";

    [Fact]
    public async Task A_reply_is_read_wherever_it_is_split()
    {
        for (var split = 1; split < Bytes(Reply).Length; split++)
        {
            var input = new ReadOnlySequence<byte>(Bytes(Reply)[..split]);
            Assert.False(Frame.TryRead(ref input, out _));

            await using var bench = new Bench();
            var read = await AskAsync(bench, Request);
            await bench.Far.Output.WriteAsync(Bytes(Reply).AsMemory(0, split));
            await bench.Far.Output.WriteAsync(Bytes(Reply).AsMemory(split));
            Assert.Equal([0x5375, 0x6E53], await read);
        }
    }

    [Theory]
    [InlineData("0001 0000 0003 01 83 02", ModbusFault.Refused, "exception 2 (IllegalAddress)")]
    [InlineData("0001 0000 0005 01 03 02 5375", ModbusFault.BadReply, "does not hold 4 octets")]
    [InlineData("0001 0000 0005 01 03 04 5375", ModbusFault.BadReply, "does not hold 4 octets")]
    [InlineData("0001 0000 0007 02 03 04 5375 6E53", ModbusFault.BadReply, "from unit 2")]
    [InlineData("0001 0000 0007 01 04 04 5375 6E53", ModbusFault.BadReply, "function 4")]
    [InlineData("4854 5450 2F31 2E 31", ModbusFault.Closed, "does not speak Modbus TCP")]
    [InlineData("0001 0000 0007 01 03 04 53", ModbusFault.Closed, "closed the connection")]
    public async Task A_bad_reply_yields_its_reason_and_no_value(string reply, ModbusFault fault, string reason)
    {
        await using var bench = new Bench();
        var read = await AskAsync(bench, Request);
        await bench.Far.Output.WriteAsync(Bytes(reply));
        await bench.Far.Output.CompleteAsync();
        var error = await Assert.ThrowsAsync<ModbusException>(() => read);
        Assert.Equal(fault, error.Fault);
        Assert.Contains(reason, error.Message);
    }

    [Fact]
    public async Task A_late_reply_is_never_taken_for_the_next_one()
    {
        await using var bench = new Bench();
        var first = await AskAsync(bench, Request);
        bench.Clock.Advance(TimeSpan.FromSeconds(5));
        Assert.Equal(ModbusFault.Timeout, (await Assert.ThrowsAsync<ModbusException>(() => first)).Fault);

        var second = await AskAsync(bench, "0002" + Request[4..]);
        await bench.Far.Output.WriteAsync(Bytes(Reply + "0002 0000 0007 01 03 04 0001 0002"));
        Assert.Equal([1, 2], await second);
    }

    [Fact]
    public async Task Disposing_ends_the_request_under_way_and_those_after_it()
    {
        var bench = new Bench();
        var read = await AskAsync(bench, Request);
        await bench.DisposeAsync();
        Assert.Equal(ModbusFault.Closed, (await Assert.ThrowsAsync<ModbusException>(() => read)).Fault);
        Assert.Equal(
            ModbusFault.Closed,
            (await Assert.ThrowsAsync<ModbusException>(() => bench.Client.ReadAsync(1, 0, 1, default))).Fault
        );
    }

    [Fact]
    public async Task Concurrent_callers_each_get_their_own_reply()
    {
        await using var bench = new Bench(new Memory(0, [.. Enumerable.Range(0, 200).Select(i => (ushort)i)]));
        var replies = await Task.WhenAll(
            Enumerable.Range(0, 200).Select(i => Task.Run(() => bench.Client.ReadAsync(1, i, 1, default)))
        );
        Assert.Equal(Enumerable.Range(0, 200), replies.Select(words => (int)words[0]));
    }

    [Theory]
    [InlineData("03 000A 0002", "03 04 1111 2222")]
    [InlineData("06 000A 00FF", "06 000A 00FF")]
    [InlineData("10 000A 0002 04 0001 0002", "10 000A 0002")]
    [InlineData("03 000B 0002", "83 02")]
    [InlineData("03 FFFF 0002", "83 02")]
    [InlineData("03 000A 007E", "83 03")]
    [InlineData("03 000A 0000", "83 03")]
    [InlineData("03", "83 03")]
    [InlineData("10 000A 0002 04 0001", "90 03")]
    [InlineData("01 000A 0001", "81 01")]
    public void The_server_answers_as_the_standard_says(string request, string reply) =>
        Assert.Equal(Bytes(reply), ModbusServer.Answer(Bytes(request), new Memory(10, [0x1111, 0x2222])));

    private static byte[] Bytes(string hex) => Convert.FromHexString(hex.Replace(" ", "", StringComparison.Ordinal));

    private static async Task<Task<ushort[]>> AskAsync(Bench bench, string expected)
    {
        var read = bench.Client.ReadAsync(1, 40000, 2, default);
        var sent = (await bench.Far.Input.ReadAsync()).Buffer;
        Assert.Equal(Bytes(expected), sent.ToArray());
        bench.Far.Input.AdvanceTo(sent.End);
        return read;
    }
}
