namespace Sep2.SunSpec.Tests;

public sealed class LimitTests
{
    [Fact]
    public async Task A_read_has_125_registers()
    {
        await using var bench = new Bench(new Memory(0, new ushort[200]));
        Assert.Equal(125, (await bench.Client.ReadAsync(1, 0, 125, default)).Length);
        Assert.Equal(
            ExceptionCode.IllegalValue,
            (await Assert.ThrowsAsync<ModbusException>(() => bench.Client.ReadAsync(1, 0, 126, default))).Code
        );
    }

    [Fact]
    public async Task A_write_has_123_registers_since_a_PDU_has_253_octets()
    {
        var memory = new Memory(0, new ushort[200]);
        await using var bench = new Bench();
        var serving = ModbusServer.ServeAsync(bench.Far, _ => memory);

        await bench.Client.WriteAsync(1, 0, new ushort[123], default);
        Assert.Equal(
            ModbusFault.Closed,
            (
                await Assert.ThrowsAsync<ModbusException>(() => bench.Client.WriteAsync(1, 0, new ushort[124], default))
            ).Fault
        );

        Assert.Contains("253 octets", (await Assert.ThrowsAsync<ModbusException>(() => serving)).Message);
        Assert.Single(memory.Writes);
    }

    [Fact]
    public async Task A_device_has_256_models()
    {
        static Task<ModelChain> WithModelsAsync(int count) =>
            DiscoverAsync(Enumerable.Repeat<ushort[]>([64001, 0], count).SelectMany(header => header));
        Assert.Equal(256, (await WithModelsAsync(256)).Models.Count);
        Assert.Contains("256 models", (await Assert.ThrowsAsync<ModbusException>(() => WithModelsAsync(257))).Message);
    }

    [Fact]
    public async Task A_model_has_4096_registers()
    {
        static Task<ModelChain> WithLengthAsync(ushort length) => DiscoverAsync([1, length, .. new ushort[length]]);
        Assert.Equal(4096, (await WithLengthAsync(4096)).Models[0].Length);
        Assert.Contains(
            "the limit is 4096",
            (await Assert.ThrowsAsync<ModbusException>(() => WithLengthAsync(4097))).Message
        );
    }

    private static async Task<ModelChain> DiscoverAsync(IEnumerable<ushort> models)
    {
        await using var bench = new Bench(new Memory(40000, [0x5375, 0x6E53, .. models, 0xFFFF, 0]));
        return (await bench.DiscoverAsync()).Chain;
    }
}
