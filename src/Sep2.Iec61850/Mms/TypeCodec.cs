namespace Sep2.Iec61850;

/// <summary>The ASN.1 type TypeSpecification of ISO 9506.</summary>
internal static class TypeCodec
{
    public static MmsType Read(BerReader specification, int depth = 0)
    {
        if (depth > DataCodec.MaxNesting)
        {
            throw new MalformedException($"a type is nested more than {DataCodec.MaxNesting} deep");
        }

        var content = specification.Next(out var tag);
        var kind = (MmsKind)(tag & 0x1F);
        return tag switch
        {
            0xA1 => new(Read(content.Find(0xA2), depth + 1), content.Find(0x81).AsInt32()),
            0xA2 => ReadStructure(content.Find(0xA1), depth),
            0x83 or 0x8C or 0x91 => new(kind),
            0x84 or 0x89 or 0x8A or 0x90 => new(kind, Math.Clamp(content.AsInt32(), -ushort.MaxValue, ushort.MaxValue)),
            0x85 or 0x86 => new(kind, content.AsInt32()),
            0xA7 => new(kind, content.Expect(0x02).AsInt32()),
            _ => new(MmsKind.Failure),
        };
    }

    public static void Write(BerWriter writer, byte outerTag, MmsType type)
    {
        using var specification = writer.Open(outerTag);
        var tag = (byte)(0x80 | (int)type.Kind);
        switch (type.Kind)
        {
            case MmsKind.Array:
                using (writer.Open(0xA1))
                {
                    writer.Integer(0x81, type.Size);
                    Write(writer, 0xA2, type.Element!);
                }

                break;
            case MmsKind.Structure:
                using (writer.Open(0xA2))
                using (writer.Open(0xA1))
                {
                    foreach (var member in type.Members)
                    {
                        using var component = writer.Open(0x30);
                        writer.Text(0x80, member.Name);
                        Write(writer, 0xA1, member.Type);
                    }
                }

                break;
            case MmsKind.FloatingPoint:
                writer.Bytes(0xA7, type.Size > 32 ? [2, 1, 64, 2, 1, 11] : [2, 1, 32, 2, 1, 8]);
                break;
            case MmsKind.Boolean or MmsKind.UtcTime:
                writer.Bytes(tag);
                break;
            case MmsKind.BinaryTime:
                writer.Boolean(tag, true);
                break;
            default:
                writer.Integer(tag, type.Size);
                break;
        }
    }

    private static MmsType ReadStructure(BerReader components, int depth)
    {
        var members = new List<MmsMember>();
        var previous = ReadOnlySpan<byte>.Empty;
        while (components.HasMore)
        {
            var component = components.Expect(0x30);
            var specification = component.Find(0xA1);

            // The hundred entries of a schedule share one type.
            var type =
                members.Count > 0 && specification.Rest.SequenceEqual(previous)
                    ? members[^1].Type
                    : Read(specification, depth + 1);
            members.Add(new(component.TryFind(0x80, out var name) ? name.AsIdentifier() : "", type));
            previous = specification.Rest;
        }

        return new(members);
    }
}
