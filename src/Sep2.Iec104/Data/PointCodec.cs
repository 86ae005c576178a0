using static System.Buffers.Binary.BinaryPrimitives;

namespace Sep2.Iec104;

/// <summary>The elements of the monitoring types.</summary>
internal readonly struct PointCodec(TypeId type, TimeZoneInfo zone)
{
    private const Quality StatusBits = Quality.Blocked | Quality.Substituted | Quality.NotTopical | Quality.Invalid;
    private const Quality DescriptorBits = StatusBits | Quality.Overflow;

    private readonly TypeId _plain = type.WithoutTimeTag();
    private readonly bool _tagged = type.HasTimeTag();

    public PointValue Read(ObjectAddress address, ReadOnlySpan<byte> element, Quality quality)
    {
        var last = element[_tagged ? ^(TimeTag.Size + 1) : ^1];
        double value = _plain switch
        {
            TypeId.M_SP_NA_1 => last & 1,
            TypeId.M_DP_NA_1 => last & 3,
            TypeId.M_ST_NA_1 => (sbyte)(element[0] << 1) >> 1,
            TypeId.M_BO_NA_1 => ReadUInt32LittleEndian(element),
            TypeId.M_ME_NA_1 or TypeId.M_ME_ND_1 => ReadInt16LittleEndian(element) / 32768.0,
            TypeId.M_ME_NB_1 => ReadInt16LittleEndian(element),
            TypeId.M_ME_NC_1 => ReadSingleLittleEndian(element),
            TypeId.M_IT_NA_1 => ReadInt32LittleEndian(element),
            _ => last,
        };
        quality |= _plain switch
        {
            TypeId.M_SP_NA_1 or TypeId.M_DP_NA_1 => (Quality)last & StatusBits,
            TypeId.M_ST_NA_1 => ((Quality)last & DescriptorBits) | If(element[0] >= 0x80, Quality.Transient),
            TypeId.M_IT_NA_1 => ((Quality)last & Quality.Invalid)
                | If((last & 0x20) != 0, Quality.Overflow)
                | If((last & 0x40) != 0, Quality.Adjusted),
            TypeId.M_ME_ND_1 or TypeId.M_EI_NA_1 => Quality.Good,
            _ => ((Quality)last & DescriptorBits) | If(!double.IsFinite(value), Quality.Invalid),
        };
        var time = _tagged ? TimeTag.Read(element[^TimeTag.Size..], zone) : null;
        return new(type, address, value, quality | If(_tagged && time is null, Quality.TimeInvalid), time)
        {
            Sequence = (byte)(_plain == TypeId.M_IT_NA_1 ? last & 0x1F : 0),
        };
    }

    /// <summary>A measurement that the type cannot carry is clamped and flagged, so that it never looks good.</summary>
    public void Write(Span<byte> element, in PointValue point)
    {
        var (value, quality) = (point.Value, point.Quality);
        if (double.IsNaN(value))
        {
            (value, quality) = (0, quality | Quality.Invalid);
        }

        if (_tagged)
        {
            TimeTag.Write(element[^TimeTag.Size..], (quality & Quality.TimeInvalid) != 0 ? null : point.Time, zone);
        }

        switch (_plain)
        {
            case TypeId.M_SP_NA_1 or TypeId.M_DP_NA_1:
                var known = value is 0 or 1 || (_plain == TypeId.M_DP_NA_1 && value is 2 or 3);
                element[0] = (byte)((int)(quality & StatusBits) | (known ? (int)value : (int)Quality.Invalid));
                break;
            case TypeId.M_ST_NA_1:
                element[0] = (byte)(
                    ((int)Fit(value, -64, 63, ref quality) & 0x7F) | ((quality & Quality.Transient) != 0 ? 0x80 : 0)
                );
                element[1] = (byte)(quality & DescriptorBits);
                break;
            case TypeId.M_BO_NA_1:
                WriteUInt32LittleEndian(element, (uint)Fit(value, 0, uint.MaxValue, ref quality));
                element[4] = (byte)(quality & DescriptorBits);
                break;
            case TypeId.M_ME_NA_1 or TypeId.M_ME_NB_1 or TypeId.M_ME_ND_1:
                // A normalised 1 is full scale, one step above the largest code, and no overflow.
                var steps =
                    _plain == TypeId.M_ME_NB_1 ? value
                    : value > 1 ? double.MaxValue
                    : Math.Min(value * 32768, short.MaxValue);
                WriteInt16LittleEndian(element, (short)Fit(steps, short.MinValue, short.MaxValue, ref quality));
                if (_plain != TypeId.M_ME_ND_1)
                {
                    element[2] = (byte)(quality & DescriptorBits);
                }
                else if (quality != Quality.Good)
                {
                    throw new ArgumentException(
                        $"{type} at {point.Address} has no quality descriptor to say {quality}.",
                        nameof(point)
                    );
                }

                break;
            case TypeId.M_ME_NC_1:
                WriteSingleLittleEndian(element, (float)Math.Clamp(value, float.MinValue, float.MaxValue));
                element[4] = (byte)(
                    (quality & DescriptorBits) | If(Math.Abs(value) > float.MaxValue, Quality.Overflow)
                );
                break;
            case TypeId.M_IT_NA_1:
                // A counter's one "bad" bit stands for every doubt; its carry bit means a wrap, not a clamp.
                var clamped = Quality.Good;
                WriteInt32LittleEndian(element, (int)Fit(value, int.MinValue, int.MaxValue, ref clamped));
                element[4] = (byte)(
                    (point.Sequence & 0x1F)
                    | ((quality & Quality.Overflow) != 0 ? 0x20 : 0)
                    | ((quality & Quality.Adjusted) != 0 ? 0x40 : 0)
                    | (((quality & StatusBits) | clamped) != 0 ? 0x80 : 0)
                );
                break;
            default:
                element[0] = (byte)value;
                break;
        }
    }

    private static Quality If(bool condition, Quality flag) => condition ? flag : Quality.Good;

    private static double Fit(double value, double min, double max, ref Quality quality)
    {
        var rounded = Math.Round(value, MidpointRounding.AwayFromZero);
        quality |= If(rounded < min || rounded > max, Quality.Overflow);
        return Math.Clamp(rounded, min, max);
    }
}
